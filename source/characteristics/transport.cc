#include <adelm/characteristics/transport.h>

#include <adelm/errors.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

std::vector<std::vector<double> *> Transported::channels() {
  std::vector<std::vector<double> *> list;
  for (std::vector<double> &level : values)
    list.push_back(&level);
  for (std::vector<double> *error : {&rough_error, &smooth_error})
    if (!error->empty())
      list.push_back(error);
  return list;
}

Transported &Transport::carry(const Task &task, const PointList &points,
                              const std::span<const double> scales,
                              const std::span<const double> own_times) {
  std::vector<double> times;
  for (const TimeLevel &level : task.levels)
    times.push_back(level.time);
  model.with_fields([&] {
    const Timings::Scope scope(timings, "tracing");
    if (times.back() < task.time) {
      tracer.trace({points, scales, task.time, times, task.integrals, task.accuracy, own_times},
                   result.paths);
    } else {
      result.paths.reset(1, 0, model.dimension, model.dimension);
      result.paths.stops[0].feet = points;
    }
  });

  const Timings::Scope scope(timings, "old values");
  evaluate_levels(task);
  const std::vector<double> gains = task.integrals == PathIntegrals::reaction_and_source_deviation
                                        ? source_gains(task, points, scales)
                                        : std::vector<double>();

  collectively(model.communicator, [&] {
    for (std::size_t level = 0; level < times.size(); ++level) {
      const Paths::Stop &stop = result.paths.stops[level];
      std::vector<double> &values = result.values[level];
      for (std::size_t i = 0; i < stop.decay.size(); ++i)
        if (stop.decay[i] != 0 && values[i] != 0)
          values[i] *= std::exp(-stop.decay[i]);
      const std::vector<double> &source = gains.empty() ? stop.source : gains;
      for (std::size_t i = 0; i < source.size(); ++i)
        values[i] += source[i];
      for (std::size_t i = 0; i < values.size(); ++i)
        if (!(std::abs(values[i]) < 1e150))
          throw RunError(fmt::format("The solution is not finite, or too large to square, at "
                                     "({:.8g}, {:.8g}, {:.8g}) and t = {:.8g}.",
                                     points.x[0][i], points.x[1][i], points.x[2][i], task.time));
    }
  });
  return result;
}

Transported &Transport::values_at_feet(const Task &task, Paths paths) {
  const Timings::Scope scope(timings, "old values");
  result.paths = std::move(paths);
  evaluate_levels(task);
  return result;
}

void Transport::evaluate_levels(const Task &task) {
  result.values.resize(task.levels.size());
  result.rough_error.clear();
  result.smooth_error.clear();
  for (std::size_t level = 0; level < task.levels.size(); ++level)
    evaluate_level(task, level);
  collectively(model.communicator, [&] { take_boundary_values(); });
}

std::vector<double> Transport::source_gains(const Task &task, const PointList &points,
                                            const std::span<const double> scales) {
  const double from = task.levels[0].time;
  std::vector<double> gains(points.size());
  collectively(model.communicator,
               [&] { model.source.evaluate(points.at_time(task.time), gains.data()); });
  for (double &gain : gains)
    gain *= task.time - from;
  for (const Paths::End &end : result.paths.ends)
    gains[end.path] *= (task.time - end.time) / (task.time - from);
  if (model.boundary_flux.traits.zero)
    return gains;

  // A path that slid has gained from the flux through the wall too, which needs the full integral.
  PointList starts;
  std::vector<double> sizes;
  for (const std::size_t path : result.paths.slid) {
    starts.push_back(points[path]);
    sizes.push_back(scales[path]);
  }
  Paths paths;
  model.with_fields([&] {
    tracer.trace(
        {starts, sizes, task.time, {&from, 1}, PathIntegrals::reaction_and_source, task.accuracy},
        paths);
  });
  for (std::size_t i = 0; i < starts.size(); ++i)
    gains[result.paths.slid[i]] = paths.stops[0].source[i];
  return gains;
}

void Transport::evaluate_level(const Task &task, const std::size_t level) {
  PointList &feet = result.paths.stops[level].feet;
  std::vector<double> &values = result.values[level];
  values.resize(feet.size());
  const Snapshot *snapshot = task.levels[level].snapshot.get();
  if (snapshot == nullptr) {
    collectively(model.communicator, [&] {
      PointList wrapped;
      if (model.geometry->is_periodic()) {
        wrapped = feet;
        model.geometry->wrap(wrapped.size(), wrapped.write());
      }
      const PointList &where = model.geometry->is_periodic() ? wrapped : feet;
      model.initial_value.evaluate(where.at_time(model.start_time), values.data());
    });
    return;
  }

  snapshot->find(feet, places);
  // Rounding may put a foot on the boundary just outside. One that is still not found gets NaN.
  if (on_any_rank(model.communicator, std::ranges::count(places.cell, -1) > 0)) {
    for (std::size_t i = 0; i < feet.size(); ++i)
      if (places.cell[i] < 0)
        feet.set(i, model.geometry->nearest_inside(feet[i]));
    snapshot->find(feet, places);
  }
  snapshot->evaluate(places, values.data());
  if (level == 0 && task.carry_errors)
    carry_errors(*snapshot);
}

void Transport::carry_errors(const Snapshot &snapshot) {
  const std::size_t n = places.cell.size();
  result.rough_error.resize(n);
  result.smooth_error.resize(n);
  for (std::size_t i = 0; i < n; ++i) {
    const double *notes = snapshot.record(std::max(places.cell[i], 0)).data();
    result.rough_error[i] = notes[offsetof(Snapshot::Notes, rough_error) / sizeof(double)];
    result.smooth_error[i] = notes[offsetof(Snapshot::Notes, smooth_error) / sizeof(double)];
  }
  const std::vector<double> &decay = result.paths.stops[0].decay;
  for (auto *errors : {&result.rough_error, &result.smooth_error}) {
    for (std::size_t i = 0; i < decay.size(); ++i)
      if (decay[i] != 0 && (*errors)[i] != 0)
        (*errors)[i] *= std::exp(-2 * decay[i]);
    for (const Paths::End &end : result.paths.ends)
      if (end.n_stops_passed == 0)
        (*errors)[end.path] = 0;
  }
}

void Transport::take_boundary_values() {
  const std::vector<Paths::End> &ends = result.paths.ends;
  PointList entries;
  std::vector<double> times;
  std::vector<int> ids;
  for (const Paths::End &end : ends) {
    Point entry = result.paths.stops.back().feet[end.path];
    // A formula that is zero on a side must give zero, and not the rounding of the path.
    if (const Region &box = model.geometry->bounding_box(); model.is_box)
      entry[end.boundary_id / 2] =
          (end.boundary_id % 2 == 0 ? box.lower : box.upper)[end.boundary_id / 2];
    entries.push_back(entry);
    times.push_back(end.time);
    ids.push_back(end.boundary_id);
  }
  model.geometry->wrap(entries.size(), entries.write());
  std::vector<double> values(ends.size());
  model.boundary_value.evaluate({ends.size(), entries.read(), 0, times.data(), ids.data()},
                                values.data());
  for (std::size_t i = 0; i < ends.size(); ++i)
    for (std::size_t level = ends[i].n_stops_passed; level < result.values.size(); ++level)
      result.values[level][ends[i].path] =
          model.conditions.at(ids[i], true) == Condition::value ? values[i] : 0;
}

} // namespace adelm
