#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace adelm::words {

/// Lower case, with single spaces between words and none around '/': what names are compared by.
std::string folded(std::string_view text);

/// In single quotes, and cut short if it would flood a message.
std::string cited(std::string_view text);

/// The trimmed items between separators outside parentheses and double quotes.
std::vector<std::string> split(std::string_view text, char separator);

/// In double quotes, with those that it holds doubled.
std::string in_quotes(std::string_view text);

/// Without the quotes that enclose all of it. It undoes in_quotes().
std::string unquoted(std::string_view text);

std::string joined(const std::vector<std::string> &items, std::string_view separator);

std::string replaced(std::string_view text, std::string_view old_part, std::string_view new_part);

} // namespace adelm::words
