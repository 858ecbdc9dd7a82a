#include <adelm/app/schedule.h>

#include <adelm/app/signals.h>
#include <adelm/parallel/collective.h>

#include <utility>

namespace adelm {

namespace {

constexpr double seconds_between_summaries = 5;
/// A job that has finished nothing gets so long to finish something, and still stops within ten.
constexpr double seconds_of_grace = 5;
constexpr const char *out_of_time = "the wall time limit";

} // namespace

Schedule::Readings Schedule::read(const double seconds_ahead) {
  std::array<double, 5> readings = {static_cast<double>(stop_signal()),
                                    clock.seconds() + seconds_ahead, since_checkpoint.seconds(),
                                    since_summary.seconds(),
                                    since_request ? since_request->seconds() : 0};
  global_max(communicator, readings);
  const auto has_passed = [](const double time, const std::optional<double> limit) {
    return limit.value_or(0) > 0 && time >= limit;
  };
  return {static_cast<int>(readings[0]), has_passed(readings[1], settings.wall_time_limit),
          has_passed(readings[2], settings.wall_time_between),
          readings[3] > seconds_between_summaries, readings[4] > seconds_of_grace};
}

void Schedule::note_step(const double seconds) {
  step_seconds = seconds;
}

Schedule::Pause Schedule::pause(const std::int64_t step) {
  const std::optional<double> last = std::exchange(step_seconds, std::nullopt);
  // A long step is begun all the same, since its finished tries are kept.
  const Readings now = read(std::min(last.value_or(0), seconds_of_grace));
  if (now.signal != 0)
    reason = signal_name(now.signal);
  else if (last && now.is_out_of_time)
    reason = out_of_time;
  const std::int64_t period = settings.steps_between.value_or(0);
  const bool saves = ((last || n_finished > 0) && now.is_checkpoint_due) ||
                     (last && period > 0 && step % period == 0);
  if (saves || now.is_summary_due)
    since_summary = {};
  return {reason, saves, saves || now.is_summary_due};
}

bool Schedule::interrupts(const Activity &activity) {
  const bool has_just_finished =
      std::exchange(n_finished, activity.n_finished) < activity.n_finished;
  const Readings now = read(0);
  if (now.signal == 0 && !now.is_out_of_time)
    return has_just_finished && now.is_checkpoint_due;
  if (!since_request)
    since_request.emplace();
  // A chain of jobs gets to the end only if each finishes something, or leaves the next less to do.
  if (n_finished == 0 && !(now.is_grace_over && (now.signal != 0 || activity.can_shorten)))
    return false;
  reason = now.signal != 0 ? signal_name(now.signal) : out_of_time;
  return true;
}

} // namespace adelm
