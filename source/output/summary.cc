#include <adelm/output/summary.h>

#include <adelm/output/file_names.h>
#include <adelm/output/output_file.h>

#include <nlohmann/json.hpp>

#include <cstdlib>
#include <fstream>

namespace adelm {

namespace {

using Json = nlohmann::ordered_json;

Json number_or_null(const std::optional<double> value) {
  return value ? Json(*value) : Json();
}

} // namespace

const char *frame_name(const Interval range) {
  return range.lower == 1 ? "moving" : range.upper == 0 ? "fixed" : "mixed";
}

void write_summary(const std::filesystem::path &directory, const Summary &summary) {
  Json json = {{"format", 1}, {"program", "adelm " ADELM_VERSION}, {"status", summary.status}};
  if (!summary.message.empty())
    json["message"] = summary.message;
  if (!summary.shortfall.empty())
    json["shortfall"] = summary.shortfall;
  json["dimension"] = summary.dimension;
  json["start_time"] = summary.start_time;
  json["end_time"] = summary.end_time;
  json["error_control"] = summary.error_control;
  json["tolerance"] = number_or_null(summary.tolerance);
  json["time"] = summary.latest.time;
  json["steps"] = summary.latest.step;
  json["rejected_steps"] = summary.latest.rejected_steps;
  json["max_unknowns"] = summary.max_unknowns;
  if (summary.frame)
    json["frame"] = frame_name(*summary.frame);
  json["estimated_error"] = number_or_null(summary.estimated_error);
  if (summary.has_exact_solution)
    json["error"] = number_or_null(summary.error);
  json["resumed_from_step"] = summary.resumed_from_step;
  json["checkpoints"] = summary.n_checkpoints;
  json["mass"] = summary.latest.mass;
  json["min"] = summary.latest.min;
  json["max"] = summary.latest.max;
  json["ranks"] = summary.n_ranks;
  json["peak_memory_mb"] = summary.peak_memory_mb;
  json["seconds"]["total"] = summary.total_seconds;
  for (const auto &[part, seconds] : summary.seconds)
    json["seconds"][part] = seconds;

  const std::string text = json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
  try {
    replace_file(directory / file_names::summary, text);
  } catch (const RunError &) {
    // On a full disk, the block that the old summary has is the only room left.
    std::fstream old(directory / file_names::summary);
    if (!(old << text << std::flush))
      throw;
    std::filesystem::resize_file(directory / file_names::summary, text.size());
  }
}

EarlierRun read_summary(const std::filesystem::path &directory) {
  Json json = Json::parse(file_content(directory / file_names::summary, 1 << 16), nullptr, false);
  if (!json.is_object())
    return {};
  return {json["status"] == run_status::finished || json["status"] == run_status::tolerance_not_met,
          json["checkpoints"].is_number() && json["checkpoints"] > 0};
}

double peak_memory_mb() {
  // getrusage would count the memory of the parent process as well.
  const std::string status = file_content("/proc/self/status");
  const std::string_view key = "VmHWM:";
  const std::size_t at = status.find(key);
  return at == status.npos ? 0 : std::strtod(&status[at + key.size()], nullptr) / 1024;
}

} // namespace adelm
