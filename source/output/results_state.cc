#include <adelm/output/results_state.h>

#include <adelm/errors.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <cstdlib>
#include <sstream>

namespace adelm {

namespace {

constexpr std::string_view format_name = "adelm results 1";

std::string first_line(const std::string_view body) {
  return fmt::format("{} {} {:08x}\n", format_name, body.size(),
                     crc32_z(0, reinterpret_cast<const Bytef *>(body.data()), body.size()));
}

std::string word_for(const std::optional<double> value) {
  return value ? fmt::format("{}", *value) : "none";
}

std::optional<double> read_number(std::istream &words) {
  std::string word;
  words >> word;
  return word == "none" ? std::nullopt : std::optional(std::strtod(word.c_str(), nullptr));
}

} // namespace

std::string encode(const ResultsState &state) {
  const std::string body =
      fmt::format("{} {} {} {} {} {}\n{}", state.samples_length, state.frame_times.size(),
                  state.last_output_time, word_for(state.estimated_error), word_for(state.error),
                  fmt::join(state.frame_times, " "), state.statistics);
  return first_line(body) + body;
}

ResultsState decode_results_state(const std::string &bytes) {
  const std::string body = bytes.substr(bytes.find('\n') + 1);
  if (first_line(body) + body != bytes)
    throw RunError("its record of the results is missing, altered, or from another version.");
  const std::size_t end_of_numbers = body.find('\n');
  std::istringstream words(body.substr(0, end_of_numbers));
  ResultsState state;
  std::size_t n_frames = 0;
  words >> state.samples_length >> n_frames;
  state.last_output_time = read_number(words).value_or(0);
  state.estimated_error = read_number(words);
  state.error = read_number(words);
  while (words && state.frame_times.size() < n_frames)
    state.frame_times.push_back(read_number(words).value_or(0));
  state.statistics = body.substr(end_of_numbers + 1);
  return state;
}

} // namespace adelm
