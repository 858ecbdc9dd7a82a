#pragma once

#include <adelm/errors.h>

#include <array>
#include <charconv>
#include <map>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace adelm {

/// The small values of a checkpoint by name: texts, numbers, enumerations, and lists of numbers.
class CheckpointIndex {
public:
  /// Raised when an older program would misread a new checkpoint. The first line never changes its
  /// form, so that a newer format can be told from damage.
  static constexpr int newest_format = 2;

  CheckpointIndex() = default;
  /// From the text of encode(). Throws RunError if it is damaged, InputError if it is too new.
  explicit CheckpointIndex(std::string_view text);
  std::string encode() const;

  bool contains(const std::string &name) const { return entries.contains(name); }

  template <typename T>
  void set(const std::string &name, const T &value) {
    entries[name] = words_for(value);
  }

  /// Throws RunError unless there is such a value.
  template <typename T>
  T get(const std::string &name) const {
    const auto entry = entries.find(name);
    if (entry == entries.end())
      refuse(name);
    if constexpr (std::is_same_v<T, std::string>) {
      return entry->second;
    } else {
      std::string_view words = entry->second;
      T value = {};
      if (!read(words, value) || !words.empty())
        refuse(name);
      return value;
    }
  }

  /// Numbers get as many digits as bring back every bit. What is absent gets no word.
  template <typename T>
  static std::string words_for(const T &value) {
    if constexpr (std::is_convertible_v<T, std::string>) {
      return value;
    } else if constexpr (std::is_enum_v<T> || std::is_same_v<T, bool>) {
      return words_for(static_cast<int>(value));
    } else if constexpr (std::is_arithmetic_v<T>) {
      std::array<char, 32> digits = {};
      return {digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr};
    } else if constexpr (std::ranges::range<T>) {
      std::string words;
      for (const auto &item : value)
        words.append(words.empty() ? 0 : 1, ' ').append(words_for(item));
      return words;
    } else {
      return value ? words_for(*value) : "";
    }
  }

private:
  [[noreturn]] static void refuse(const std::string &name);

  /// Takes a value off the front of the words.
  template <typename T>
  static bool read(std::string_view &words, T &value) {
    bool is_good = true;
    if constexpr (std::is_enum_v<T> || std::is_same_v<T, bool>) {
      int number = 0;
      is_good = read(words, number);
      value = static_cast<T>(number);
    } else if constexpr (std::is_arithmetic_v<T>) {
      const auto [end, error] = std::from_chars(words.data(), words.data() + words.size(), value);
      is_good = error == std::errc();
      words.remove_prefix(end - words.data());
      words.remove_prefix(words.starts_with(' ') ? 1 : 0);
    } else if constexpr (requires { value.emplace_back(); }) {
      while (is_good && !words.empty())
        is_good = read(words, value.emplace_back());
    } else if constexpr (std::ranges::range<T>) {
      for (auto &item : value)
        is_good = is_good && read(words, item);
    } else {
      is_good = words.empty() || read(words, value.emplace());
    }
    return is_good;
  }

  std::map<std::string, std::string> entries;
};

} // namespace adelm
