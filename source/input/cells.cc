#include <adelm/input/cells.h>

#include <algorithm>
#include <charconv>

namespace adelm {
namespace {

constexpr std::string_view no_break_space = "\u00A0", minus_sign = "\u2212";

/// The length in bytes of the blank that starts the text, or zero.
std::size_t leading_blank(const std::string_view text) {
  if (text.empty())
    return 0;
  if (static_cast<unsigned char>(text[0]) <= ' ')
    return 1;
  return text.starts_with(no_break_space) ? no_break_space.size() : 0;
}

/// In a text that starts with a quote. Inside, a doubled quote stands for itself.
std::size_t closing_quote(const std::string_view text) {
  std::size_t end = text.find('"', 1);
  while (end != text.npos && text.substr(end).starts_with("\"\""))
    end = text.find('"', end + 2);
  return end;
}

std::optional<double> parse_plain_number(const std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    return std::nullopt;
  return value;
}

} // namespace

std::string_view trimmed(std::string_view text) {
  while (const std::size_t length = leading_blank(text))
    text.remove_prefix(length);
  for (;;)
    if (!text.empty() && static_cast<unsigned char>(text.back()) <= ' ')
      text.remove_suffix(1);
    else if (text.ends_with(no_break_space))
      text.remove_suffix(no_break_space.size());
    else
      return text;
}

std::string lower_case(const std::string_view text) {
  std::string result(text);
  for (char &c : result)
    if (c >= 'A' && c <= 'Z')
      c += 'a' - 'A';
  return result;
}

bool split_cells(std::string_view row, const char separator, std::vector<std::string_view> &cells) {
  const bool by_blanks = separator == ' ';
  cells.clear();
  for (;;) {
    while (leading_blank(row) > 0 && (by_blanks || row[0] != separator))
      row.remove_prefix(leading_blank(row));
    if (by_blanks && (row.empty() || row[0] == '#'))
      return true;
    std::size_t end = row.starts_with('"') ? closing_quote(row) : 0;
    if (end == row.npos)
      return false;
    if (by_blanks)
      while (end < row.size() && leading_blank(row.substr(end)) == 0)
        ++end;
    else
      end = std::min(row.find(separator, end), row.size());

    std::string_view cell = trimmed(row.substr(0, end));
    if (cell.size() >= 2 && cell[0] == cell.back() && (cell[0] == '"' || cell[0] == '\''))
      cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
    if (end == row.size())
      return true;
    row.remove_prefix(by_blanks ? end : end + 1);
  }
}

std::optional<double> parse_number(const std::string_view cell) {
  if (const auto value = parse_plain_number(cell))
    return value;
  thread_local std::string text;
  text = cell;
  if (text.starts_with(minus_sign))
    text.replace(0, minus_sign.size(), 1, '-');
  else if (text.starts_with('+') && !text.starts_with("+-"))
    text.erase(0, 1);
  for (char &c : text)
    c = c == ',' ? '.' : c == 'D' || c == 'd' ? 'e' : c;
  return parse_plain_number(text);
}

std::string column_key(const std::string_view name) {
  return lower_case(trimmed(name.substr(0, name.find_first_of("([", 1))));
}

} // namespace adelm
