#include <adelm/host/velocity_history.h>

#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

VelocityHistory *history_of(const Field &field) {
  const auto *const evaluator = std::get_if<std::shared_ptr<Evaluator>>(&field.definition);
  return evaluator != nullptr ? dynamic_cast<VelocityHistory *>(evaluator->get()) : nullptr;
}

void VelocityHistory::push(const double time, const HostLayout &layout,
                           const std::span<const double> own_rows) {
  const double latest = global_max(ranks.handle, time);
  if (on_any_rank(ranks.handle, !std::isfinite(time) || time != latest))
    throw InputError("Velocity: the time of a record must be finite, and the same on all ranks.");
  auto field = std::make_unique<HostField>(ranks.handle, layout, own_rows,
                                           all.empty() ? nullptr : all.back().field.get());
  // Two records a rounding error apart would give any slope at all.
  std::erase_if(all, [&](const Record &old) { return old.time >= time - 1e-13 * std::abs(time); });

  Interval in_use = {HUGE_VAL, -HUGE_VAL};
  std::erase_if(users, [](const auto &user) { return user.expired(); });
  for (const auto &user : users)
    in_use = {std::min(in_use.lower, user.lock()->lower),
              std::max(in_use.upper, user.lock()->upper)};
  // What was foreseen parts linearly from the line through the new record.
  if (!all.empty() && in_use.upper > all.back().time) {
    const double used = std::min(in_use.upper, time) - all.back().time;
    summed_drift += surprise(*field, time) * used * used / (2 * (time - all.back().time));
  }
  all.push_back({time, std::move(field)});
  while (!users.empty() && all.size() > 2 && all[1].time <= in_use.lower)
    all.erase(all.begin());
}

double VelocityHistory::surprise(const HostField &field, const double time) {
  PointList centres;
  for (std::size_t cell = 0; cell < field.n_own_cells(); ++cell)
    centres.push_back(field.centre(cell));
  PointList foreseen = centres;
  evaluate(centres.at_time(time), foreseen.write().data());
  while (on_any_rank(ranks.handle, n_points_missing > 0)) {
    fetch_missing();
    evaluate(centres.at_time(time), foreseen.write().data());
  }
  double largest = 0;
  for (std::size_t cell = 0; cell < centres.size(); ++cell) {
    const double *const velocity = field.row(cell) + field.layout.map_size();
    double square = 0;
    for (int c = 0; c < dimension; ++c)
      square += std::pow(velocity[c * field.layout.component_size()] - foreseen.x[c][cell], 2);
    largest = std::fmax(largest, square);
  }
  return std::sqrt(global_max(ranks.handle, largest));
}

void VelocityHistory::restore(std::vector<Record> saved, const double saved_drift) {
  std::erase_if(all, [&](const Record &record) {
    const double rounding = 1e-13 * std::abs(record.time);
    return saved.front().time - rounding <= record.time &&
           record.time <= saved.back().time + rounding;
  });
  std::ranges::move(saved, std::back_inserter(all));
  std::ranges::sort(all, {}, &Record::time);
  summed_drift = saved_drift;
}

std::shared_ptr<Interval> VelocityHistory::enrol(MPI_Comm solver, const double start_time) {
  int likeness = MPI_UNEQUAL;
  MPI_Comm_compare(solver, ranks.handle, &likeness);
  if (on_any_rank(solver, likeness == MPI_UNEQUAL && n_ranks(ranks.handle) > 1))
    throw InputError("Velocity: the host's mesh and the solver must be on the same ranks.");
  if (all.empty())
    throw InputError("Velocity: push the host's first velocity before the solver is made.");
  auto span = std::make_shared<Interval>(Interval{start_time, start_time});
  users.push_back(span);
  return span;
}

void VelocityHistory::require(const double time) const {
  if (time < all.front().time)
    throw InputError(fmt::format("Velocity: it is needed from t = {:.8g} on, but the host's first "
                                 "record is at t = {:.8g}.",
                                 time, all.front().time));
}

std::size_t VelocityHistory::later_record(const double time) const {
  const std::size_t next = std::ranges::upper_bound(all, time, {}, &Record::time) - all.begin();
  return std::min(std::max<std::size_t>(next, 1), all.size() - 1);
}

void VelocityHistory::evaluate_between(const std::size_t later, const Points &points,
                                       double *const *values) const {
  const HostField &newer = *all[later].field;
  newer.locate(points, places);
  n_points_missing += std::ranges::count(places.cell, HostField::elsewhere);
  for (int c = 0; c < dimension; ++c)
    newer.evaluate(places, c, values[c]);
  if (later == 0)
    return;

  const HostField &older = *all[later - 1].field;
  if (!older.adopt(newer, places))
    older.locate(points, places);
  n_points_missing += std::ranges::count(places.cell, HostField::elsewhere);
  const double rate = 1 / (all[later].time - all[later - 1].time);
  earlier_values.resize(points.size);
  for (int c = 0; c < dimension; ++c) {
    older.evaluate(places, c, earlier_values.data());
    for (std::size_t i = 0; i < points.size; ++i) {
      const double time = points.times != nullptr ? points.times[i] : points.time;
      values[c][i] += (time - all[later].time) * rate * (values[c][i] - earlier_values[i]);
    }
  }
}

void VelocityHistory::evaluate(const Points &points, double *const *values) const {
  const auto record_of = [&](const std::size_t i) {
    return later_record(points.times != nullptr ? points.times[i] : points.time);
  };
  for (std::size_t first = 0, end = 0; first < points.size; first = end) {
    const std::size_t later = record_of(first);
    for (end = first + 1; end < points.size && record_of(end) == later;)
      ++end;
    Points run = {
        end - first, {}, points.time, points.times != nullptr ? points.times + first : nullptr};
    Coordinates of_run = {};
    for (int d = 0; d < dimension; ++d) {
      run.x[d] = points.x[d] + first;
      of_run[d] = values[d] + first;
    }
    evaluate_between(later, run, of_run.data());
  }
}

std::vector<double> VelocityHistory::kinks(const Interval times) const {
  std::vector<double> found;
  for (std::size_t i = 1; i + 1 < all.size(); ++i)
    if (times.lower < all[i].time && all[i].time < times.upper)
      found.push_back(all[i].time);
  return found;
}

void VelocityHistory::fetch_missing() {
  for (const Record &record : all)
    record.field->fetch();
  n_points_missing = 0;
}

} // namespace adelm
