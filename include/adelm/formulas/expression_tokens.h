#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace adelm {

constexpr bool is_digit(const char c) {
  return c >= '0' && c <= '9';
}

/// True for letters, digits and underscores that start with no digit.
bool is_name(std::string_view text);

/// As much of a text around a position as a message can quote.
std::string excerpt(std::string_view text, std::size_t position = 0);

struct Token {
  enum class Kind { number, name, symbol, end };

  Kind kind = Kind::end;
  std::string_view text;
  std::size_t position = 0;
  double value = 0;
};

/// Cuts a formula into tokens. Throws InputError.
class Tokens {
public:
  explicit Tokens(std::string_view text);

  const Token &peek() const { return current; }
  Token next();
  /// Takes the next token if it is this symbol.
  bool accept(std::string_view symbol);

  /// True if the next token is a comma with a digit on either side.
  bool at_decimal_comma() const;

  /// Throws "<cause> at character N of <text>.<advice>".
  [[noreturn]] void fail(const Token &token, const std::string &cause,
                         const std::string &advice = "") const;

private:
  void read_number();

  std::string_view text;
  Token current;
};

} // namespace adelm
