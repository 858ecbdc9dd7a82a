#include <adelm/output/progress.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

constexpr const char *row_format =
    "{:>8} {:>12} {:>10} {:>10} {:>11} {:>6} {:>9} {:>5} {:>11} {:>10}";

std::string duration(const double seconds) {
  if (seconds < 100)
    return fmt::format("{:.1f} s", seconds);
  if (seconds < 6000)
    return fmt::format("{:.0f} min", seconds / 60);
  return seconds < 2e5 ? fmt::format("{:.1f} h", seconds / 3600)
                       : fmt::format("{:.3g} d", seconds / 86400);
}

void show_times(Screen &screen, const Summary &summary) {
  std::vector<std::pair<std::string, double>> parts(summary.seconds.begin(), summary.seconds.end());
  std::ranges::sort(parts, std::greater(), [](const auto &part) { return part.second; });
  parts.emplace_back("total", summary.total_seconds);
  std::string table =
      fmt::format("\n{:<24} {:>10} {:>6}\n", "Where the time went", "seconds", "share");
  for (const auto &[part, seconds] : parts)
    table += fmt::format("  {:<22} {:>10.3f} {:>5.0f}%\n", part, seconds,
                         100 * seconds / summary.total_seconds);
  screen.say(table);
}

} // namespace

Progress::Progress(Screen &screen, const Statistics &first, const double start_time,
                   const double end_time)
    : screen(screen), start_time(start_time), end_time(end_time), first_time(first.time) {
  screen.say('\n' + fmt::format(row_format, "step", "time", "step size", "cells", "unknowns",
                                "frame", "estimate", "done", "unknowns/s", "time left"));
  show(first);
}

double Progress::share_done(const double time) const {
  return time < end_time ? (time - start_time) / (end_time - start_time) : 1;
}

void Progress::add(const Statistics &statistics) {
  n_unknowns_solved += statistics.unknowns;
  if (std::floor(10 * share_done(statistics.time)) > std::floor(10 * share_shown) ||
      clock.seconds() - last_shown > std::clamp(last_shown / 10, 2.0, 60.0))
    show(statistics);
}

void Progress::show(const Statistics &statistics) {
  if (statistics.step == step_shown)
    return;
  step_shown = statistics.step;
  share_shown = share_done(statistics.time);
  last_shown = clock.seconds();
  const double covered = statistics.time - first_time;
  const auto &estimate = statistics.estimated_error;
  screen.say(fmt::format(
      row_format, statistics.step, fmt::format("{:.6g}", statistics.time),
      fmt::format("{:.3g}", statistics.step_size), statistics.cells, statistics.unknowns,
      statistics.step == 0 ? "-" : frame_name({statistics.frame, statistics.frame}),
      estimate ? fmt::format("{:.2e}", *estimate) : "-",
      fmt::format("{:.0f}%", std::floor(100 * share_shown)),
      covered > 0 ? fmt::format("{:.2e}", n_unknowns_solved / last_shown) : "-",
      covered > 0 ? duration(last_shown * (end_time - statistics.time) / covered) : "-"));
}

void Heartbeat::beat(const char *activity, const Statistics &latest) {
  if (in_step.seconds() - last_shown < std::clamp(last_shown / 10, 3.0, 60.0))
    return;
  last_shown = in_step.seconds();
  screen.say(fmt::format("{:>8} {} after time {:.6g}: {}", "...", duration(last_shown), latest.time,
                         activity));
}

void Heartbeat::rest() {
  in_step = {};
  last_shown = 0;
}

void show_closing_table(Screen &screen, const Summary &summary) {
  show_times(screen, summary);
  screen.say(fmt::format("Reached time {:.6g} in {} steps ({} rejected), with at most {} unknowns "
                         "and {:.0f} MB a rank.",
                         summary.latest.time, summary.latest.step, summary.latest.rejected_steps,
                         summary.max_unknowns, summary.peak_memory_mb));
  if (summary.frame)
    screen.say(fmt::format("{:<16} {}", "Frame:", frame_name(*summary.frame)));
  const auto show_error = [&](const char *label, const std::optional<double> value) {
    if (value)
      screen.say(fmt::format("{:<16} {:.3e}", label, *value));
  };
  show_error("Tolerance:", summary.tolerance);
  show_error("Estimated error:", summary.estimated_error);
  show_error("True error:", summary.error);

  if (!summary.shortfall.empty())
    screen.warn("The tolerance was not met. " + summary.shortfall);
  else if (summary.tolerance && summary.error && !(*summary.error <= *summary.tolerance))
    screen.warn("The distance from the Exact solution exceeds the tolerance. Either that formula "
                "does not solve this problem, or the estimate has missed an error.");
  else if (summary.tolerance && summary.status == run_status::finished)
    screen.say("The tolerance was met.");
  if (!summary.message.empty())
    screen.say(summary.message);
}

} // namespace adelm
