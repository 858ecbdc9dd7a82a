#include <adelm/checkpoint/checkpoint_index.h>

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>

namespace adelm {

namespace {

constexpr std::string_view separator = " = ";

std::string first_line(const std::string_view body) {
  return fmt::format("adelm checkpoint {:08x}\n",
                     crc32_z(0, reinterpret_cast<const Bytef *>(body.data()), body.size()));
}

} // namespace

CheckpointIndex::CheckpointIndex(const std::string_view text) {
  const std::size_t start = text.find('\n') + 1;
  std::string_view body = text.substr(start);
  if (text.substr(0, start) != first_line(body))
    throw RunError("its index is missing or altered.");
  for (std::size_t end = 0; (end = body.find('\n')) != std::string_view::npos;) {
    const std::string_view line = body.substr(0, end);
    if (const std::size_t middle = line.find(separator); middle != std::string_view::npos)
      entries.emplace(line.substr(0, middle), line.substr(middle + separator.size()));
    body.remove_prefix(end + 1);
  }
  if (const int format = get<int>("format"); format > newest_format)
    throw InputError(fmt::format("The checkpoint has format {}, but this version of adelm reads "
                                 "only formats up to {}. Resume with a newer version.",
                                 format, newest_format));
}

std::string CheckpointIndex::encode() const {
  std::string body = fmt::format("format{}{}\n", separator, newest_format);
  for (auto [name, words] : entries) {
    std::ranges::replace(words, '\n', ' ');
    body += fmt::format("{}{}{}\n", name, separator, words);
  }
  return first_line(body) + body;
}

void CheckpointIndex::refuse(const std::string &name) {
  throw RunError(fmt::format("its index has no usable entry '{}'.", name));
}

} // namespace adelm
