#include <adelm/app/words.h>

#include <adelm/input/cells.h>

namespace adelm::words {

std::string folded(const std::string_view text) {
  std::string result;
  bool after_blank = false;
  for (const char c : lower_case(replaced(text, "\u00A0", " "))) {
    if (static_cast<unsigned char>(c) <= ' ') {
      after_blank = true;
      continue;
    }
    if (after_blank && !result.empty() && result.back() != '/' && c != '/')
      result += ' ';
    result += c;
    after_blank = false;
  }
  return result;
}

std::string cited(const std::string_view text) {
  std::size_t length = 80;
  if (text.size() <= length)
    return '\'' + std::string(text) + '\'';
  // A cut must not fall inside a UTF-8 character.
  while (length > 0 && (text[length] & 0xC0) == 0x80)
    --length;
  return '\'' + std::string(text.substr(0, length)) + "...'";
}

std::vector<std::string> split(const std::string_view text, const char separator) {
  std::vector<std::string> items;
  if (trimmed(text).empty())
    return items;
  std::size_t start = 0;
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == '"')
      is_quoted = !is_quoted;
    else if (is_quoted)
      continue;
    else if (text[i] == '(')
      ++depth;
    else if (text[i] == ')' && depth > 0)
      --depth;
    else if (text[i] == separator && depth == 0) {
      items.emplace_back(trimmed(text.substr(start, i - start)));
      start = i + 1;
    }
  items.emplace_back(trimmed(text.substr(start)));
  return items;
}

std::string in_quotes(const std::string_view text) {
  return '"' + replaced(text, "\"", "\"\"") + '"';
}

std::string unquoted(const std::string_view text) {
  if (text.size() < 2 || text.front() != text.back())
    return std::string(text);
  const std::string_view inner = text.substr(1, text.size() - 2);
  if (text[0] == '\'' && inner.find('\'') == inner.npos)
    return std::string(inner);
  std::string plain = replaced(inner, "\"\"", "\"");
  return in_quotes(plain) == text ? plain : std::string(text);
}

std::string joined(const std::vector<std::string> &items, const std::string_view separator) {
  std::string result;
  for (const std::string &item : items)
    result.append(&item == items.data() ? "" : separator) += item;
  return result;
}

std::string replaced(std::string_view text, const std::string_view old_part,
                     const std::string_view new_part) {
  std::string result;
  for (std::size_t at = 0; (at = text.find(old_part)) != text.npos;) {
    result.append(text.substr(0, at)) += new_part;
    text.remove_prefix(at + old_part.size());
  }
  return result += text;
}

} // namespace adelm::words
