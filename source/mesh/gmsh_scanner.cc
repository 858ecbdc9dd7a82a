#include <adelm/mesh/gmsh_scanner.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

namespace adelm {

namespace {

const char *const cut_short = "the file ends too soon; it was cut short or is damaged";

bool is_blank(const char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

std::string printable(const std::string_view word) {
  std::string text(word.substr(0, 40));
  std::ranges::replace_if(
      text, [](const char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

} // namespace

void GmshScanner::skip_blanks() {
  while (position < content.size() && is_blank(content[position]))
    ++position;
}

std::string GmshScanner::begin_section() {
  for (skip_blanks(); position < content.size(); skip_blanks())
    if (const std::string_view first = word(); first.size() > 1 && first[0] == '$') {
      section = printable(first.substr(1));
      return section;
    } else {
      rest_of_line(); // Gmsh passes over lines between sections.
    }
  return "";
}

void GmshScanner::end_section() {
  in_binary_data = false;
  if (const std::string_view found = word(); found != "$End" + section)
    fail(position == content.size()
             ? cut_short
             : fmt::format("\"{}\" stands where $End{} should; a count is wrong", printable(found),
                           section));
  section.clear();
}

void GmshScanner::skip_section() {
  position = std::min(content.find("$End" + section, position), content.size());
  end_section();
}

void GmshScanner::begin_data() {
  if (!binary_file)
    return;
  if (rest_of_line().ends_with('\r'))
    fail("the file is binary, but its line ends were converted as if it were text; copy it anew");
  position = std::min(position + 1, content.size());
  in_binary_data = true;
}

void GmshScanner::begin_binary_file() {
  binary_file = true;
  begin_data();
  const int one = integer();
  swaps_bytes = one == 1 << 24;
  if (one != 1 && !swaps_bytes)
    fail("the mark of the byte order is damaged");
}

std::string_view GmshScanner::word() {
  skip_blanks();
  if (position == content.size())
    fail(cut_short);
  const std::size_t first = position;
  while (position < content.size() && !is_blank(content[position]))
    ++position;
  return content.substr(first, position - first);
}

std::string_view GmshScanner::rest_of_line() {
  const std::size_t first = position;
  position = std::min(content.find('\n', position), content.size());
  return content.substr(first, position - first);
}

template <typename Number>
Number GmshScanner::number() {
  if (in_binary_data) {
    std::array<char, sizeof(Number)> bytes;
    if (content.size() - position < bytes.size())
      fail(cut_short);
    position += content.copy(bytes.data(), bytes.size(), position);
    if (swaps_bytes)
      std::ranges::reverse(bytes);
    return std::bit_cast<Number>(bytes);
  }
  const std::string_view text = word();
  if (position == content.size())
    fail(cut_short);
  const char *const last = text.data() + text.size();
  Number value = 0;
  const auto [end, error] = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), last, value);
  if (error != std::errc() || end != last)
    fail(fmt::format("\"{}\" stands where a {}number should{}", printable(text),
                     std::is_integral_v<Number> ? "whole " : "",
                     end != last && *end == ',' ? "; a decimal comma is not allowed" : ""));
  return value;
}

int GmshScanner::integer() {
  return number<std::int32_t>();
}

std::int64_t GmshScanner::size() {
  return number<std::int64_t>();
}

double GmshScanner::real() {
  return number<double>();
}

void GmshScanner::skip_real() {
  if (in_binary_data)
    real();
  else
    word();
}

std::int64_t GmshScanner::counted(const std::int64_t count) const {
  if (count < 0 || static_cast<std::uint64_t>(count) > content.size() - position)
    fail(fmt::format("the count {} does not fit the file; it was cut short or is damaged", count));
  return count;
}

void GmshScanner::fail(const std::string &cause) const {
  const auto n_lines = std::ranges::count(content.substr(0, position), '\n');
  throw InputError(fmt::format("at {} {}{}, {}.", binary_file ? "byte" : "line",
                               binary_file ? position : n_lines + 1,
                               section.empty() ? "" : " in $" + section, cause));
}

} // namespace adelm
