#include <adelm/input/cells.h>

#include <algorithm>
#include <charconv>

namespace adelm {
namespace {

constexpr std::string_view no_break_space = "\u00A0", minus_sign = "\u2212";
constexpr std::string_view digits = "0123456789";
constexpr std::string_view missing_marks = " na n/a #n/a <na> null none missing - -- --- ? ";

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

bool is_missing_mark(const std::string_view cell) {
  return cell.empty() || (cell.size() <= 7 && is_one_of(lower_case(cell), missing_marks));
}

bool starts_like_number(std::string_view cell) {
  cell.remove_prefix(cell.starts_with(minus_sign) ? minus_sign.size() : 0);
  const std::size_t start = cell.find_first_not_of("+-.,<> ");
  return start != cell.npos && cell[start] >= '0' && cell[start] <= '9';
}

bool looks_like_date(const std::string_view cell) {
  const std::size_t first = cell.find_first_not_of(digits);
  if (first == 0 || first == 3 || first > 4 || cell.find_first_of("-/.") != first)
    return false;
  const std::size_t second = cell.find(cell[first], first + 1);
  return second > first + 1 && second <= first + 4 && second + 1 < cell.size() &&
         digits.find(cell[second + 1]) != digits.npos &&
         // In 1.234.567 the points group thousands.
         (second < first + 4 || digits.find(cell[first + 1]) == digits.npos) &&
         cell.substr(0, second).find_first_of(", \t;|") == cell.npos &&
         cell.find_first_of(",;|\t") == cell.npos;
}

bool looks_like_clock(const std::string_view cell) {
  const std::size_t first = cell.find_first_not_of(digits);
  return (first == 1 || first == 2) && cell[first] == ':' &&
         cell.find_first_of(",;|\t") == cell.npos;
}

bool is_one_of(const std::string_view word, const std::string_view list) {
  return !word.empty() && word.find(' ') == word.npos &&
         list.find(' ' + std::string(word) + ' ') != list.npos;
}

std::string quoted_start(const std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  while (length < text.size() && (text[length] & 0xC0) == 0x80)
    ++length;
  return '\'' + std::string(text.substr(0, length)) + (length < text.size() ? "...'" : "'");
}

} // namespace adelm
