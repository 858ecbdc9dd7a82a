#include <adelm/formulas/expression_tokens.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace adelm {

namespace {

constexpr std::size_t longest_formula = 1'000'000;
constexpr std::string_view no_break_space = "\xC2\xA0";

bool is_name_character(const char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c);
}

/// True for the later bytes of a UTF-8 character.
bool is_continuation(const char c) {
  return (static_cast<unsigned char>(c) & 0xC0) == 0x80;
}

std::size_t skip_blanks(const std::string_view text, std::size_t position) {
  while (position < text.size())
    if (text[position] == ' ' || (text[position] >= '\t' && text[position] <= '\r'))
      ++position;
    else if (text.substr(position).starts_with(no_break_space))
      position += no_break_space.size();
    else
      break;
  return position;
}

} // namespace

bool is_name(const std::string_view text) {
  return !text.empty() && !is_digit(text[0]) && std::ranges::all_of(text, is_name_character);
}

std::string excerpt(const std::string_view text, const std::size_t position) {
  constexpr std::size_t reach = 40;
  std::size_t first = position > reach ? position - reach : 0;
  std::size_t last = std::min(text.size(), first + 2 * reach);
  while (first > 0 && first < last && is_continuation(text[first]))
    ++first;
  while (last > first && last < text.size() && is_continuation(text[last]))
    --last;
  std::string part(text.substr(first, last - first));
  std::ranges::replace_if(
      part, [](const char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return (first > 0 ? "..." : "") + part + (last < text.size() ? "..." : "");
}

Tokens::Tokens(const std::string_view text) : text(text) {
  if (text.size() > longest_formula)
    throw InputError(fmt::format("the formula has {} characters, and the limit is {}. Use a data "
                                 "file or a plugin.",
                                 text.size(), longest_formula));
  next();
}

Token Tokens::next() {
  const Token taken = current;
  const std::size_t position = skip_blanks(text, current.position + current.text.size());
  const std::string_view rest = text.substr(position);
  current = {Token::Kind::end, {}, position};
  if (rest.empty())
    return taken;

  if (is_digit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && is_digit(rest[1]))) {
    read_number();
  } else if (is_name_character(rest[0])) {
    current.kind = Token::Kind::name;
    current.text = {rest.begin(), std::ranges::find_if_not(rest, is_name_character)};
  } else {
    current.kind = Token::Kind::symbol;
    current.text = {rest.begin(), std::find_if_not(rest.begin() + 1, rest.end(), is_continuation)};
    for (const std::string_view pair : {"<=", ">=", "==", "!=", "&&", "||", "**"})
      if (rest.starts_with(pair))
        current.text = pair;
  }
  return taken;
}

void Tokens::read_number() {
  const char *const first = text.data() + current.position;
  const auto [last, error] = std::from_chars(first, text.data() + text.size(), current.value);
  current.kind = Token::Kind::number;
  current.text = {first, last};
  if (error != std::errc())
    fail(current, "a number beyond the range of double precision");
}

bool Tokens::accept(const std::string_view symbol) {
  if (current.text != symbol)
    return false;
  next();
  return true;
}

bool Tokens::at_decimal_comma() const {
  const std::size_t i = current.position;
  return current.text == "," && i > 0 && i + 1 < text.size() && is_digit(text[i - 1]) &&
         is_digit(text[i + 1]);
}

void Tokens::fail(const Token &token, const std::string &cause, const std::string &advice) const {
  const auto n_before =
      token.position - std::ranges::count_if(text.substr(0, token.position), is_continuation);
  const std::string place =
      token.kind == Token::Kind::end ? "the end" : fmt::format("character {}", n_before + 1);
  throw InputError(
      fmt::format("{} at {} of \"{}\".{}", cause, place, excerpt(text, token.position), advice));
}

} // namespace adelm
