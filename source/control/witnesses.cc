#include <adelm/control/witnesses.h>

#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace adelm {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr Witness of_feature = {
    .volume = infinity, .steepness = infinity, .seen_from_level = deepest_level(1)};

bool by_key(const Witness &a, const Witness &b) {
  return a.key < b.key;
}

/// Appends to a list that is sorted by key.
void merge_into(std::vector<Witness> &list, const Witness &witness, const int ignored_bits) {
  if (list.empty() || list.back().key.tree != witness.key.tree ||
      (list.back().key.morton ^ witness.key.morton) >> ignored_bits != 0)
    return list.push_back(witness);
  Witness &merged = list.back();
  if (witness.steepness > merged.steepness * (1 + 1e-6)) {
    merged.key = witness.key;
    merged.xi = witness.xi;
    merged.steepness = witness.steepness;
  }
  merged.volume += witness.volume;
  merged.seen_from_level = std::max(merged.seen_from_level, witness.seen_from_level);
  merged.old_level = std::max(merged.old_level, witness.old_level);
  merged.demanded_level = std::max(merged.demanded_level, witness.demanded_level);
}

/// The points of a cell at which it has its extremes; the first of those that are nearly equal.
std::vector<int> extremes(const std::span<const double> values, const double least,
                          const double largest) {
  const auto first_near = [&](const double extreme) {
    return static_cast<int>(std::ranges::find_if(values,
                                                 [&](const double value) {
                                                   return std::abs(value - extreme) <=
                                                          1e-3 * (largest - least);
                                                 }) -
                            values.begin());
  };
  return {first_near(least), first_near(largest)};
}

bool touches_boundary(const CellMap &map, const Cell &cell) {
  for (int face = 0; face < 2 * map.model.dimension; ++face)
    if (map.boundary_id(cell, face) >= 0)
      return true;
  return false;
}

} // namespace

Witnesses::Witnesses(Context &context, const StepPlan &plan, const RunState &state,
                     const Thresholds &thresholds)
    : context(context), plan(plan) {
  const Timings::Scope scope(context.timings, "carrying the mesh");
  if (plan.step() > 0) {
    follow_old_cells(state, thresholds);
    mark_fixed_features(state.statistics.time);
  }
  follow_features(plan.step() > 0 ? state.statistics.time : plan.task.time);
  std::ranges::stable_sort(all, by_key);
}

void Witnesses::trace(PointList &points, const double from,
                      const std::span<const double> scales) const {
  if (from == plan.task.time)
    return;
  Paths paths;
  const TraceAccuracy accuracy = {1e-4, 1e-4};
  context.model.with_fields([&] {
    context.tracer->trace(
        {points, scales, from, {&plan.task.time, 1}, PathIntegrals::none, accuracy}, paths);
  });
  points = std::move(paths.stops[0].feet);
}

void Witnesses::add(const Group &group) {
  const Geometry &geometry = *context.model.geometry;
  std::vector<int> trees(group.points.size());
  PointList xi = group.points;
  geometry.locate(trees.size(), group.points.read(), trees.data(), xi.write());
  for (std::size_t i = 0; i < trees.size(); ++i) {
    if (trees[i] < 0) {
      const Point inside = geometry.nearest_inside(group.points[i]);
      geometry.locate(1, single_point(inside, 0).x, &trees[i], xi.write(i));
    }
    if (trees[i] >= 0) {
      Witness &witness = all.emplace_back(group.witnesses[i]);
      witness.xi = xi[i];
      witness.key = key_of(geometry.dimension(), trees[i], witness.xi);
    }
  }
}

void Witnesses::follow_old_cells(const RunState &state, const Thresholds &thresholds) {
  const Snapshot &old = *state.solution;
  const Element &element = Element::of(old.dimension, old.degree);
  const CellMap &map = context.map;
  const Table to_points = element.monomials_at(element.points);
  const int n_thinner_levels = static_cast<int>(std::min(2 * thresholds.thinning + 0.5, 30.0));

  Group group;
  std::vector<double> scales;
  std::vector<std::size_t> sources;
  CellArray values;
  for (std::size_t c = 0; c < old.forest->cells().size(); ++c) {
    const Cell &cell = old.forest->cells()[c];
    transform(old.dimension, to_points, old.coefficients(c), values);
    const auto [least, largest] = std::ranges::minmax(std::span(values).first(element.n_points));
    const CellSize size = map.size(cell);
    if (std::pow(largest - least, 2) * size.volume <= thresholds.negligible)
      continue;
    std::vector<int> chosen = extremes(std::span(values).first(element.n_points), least, largest);
    // A cell that is drawn out into a thread needs more; the stride is prime to every line of
    // points.
    for (int i = 0; thresholds.thinning > 2 && i < element.n_points;
         i += old.dimension == 2 ? 11 : 29)
      chosen.push_back(i);
    for (int digits : chosen) {
      Point xi = {};
      for (int d = 0; d < old.dimension; ++d, digits /= old.degree + 2)
        xi[d] = element.points[digits % (old.degree + 2)];
      group.add(map.point(cell, xi),
                {.volume = size.volume / static_cast<double>(2 * chosen.size()),
                 .steepness = (largest - least) / size.longest_side,
                 .seen_from_level = cell.level + n_thinner_levels,
                 .old_level = cell.level});
      scales.push_back(map.share(cell));
      sources.push_back(c);
    }
  }
  const PointList starts = group.points;
  trace(group.points, state.statistics.time, scales);
  add(group);

  // A layer at a wall, and whatever has hardly moved, will need its cells again.
  const double growth = std::exp2(2 * std::min(old.degree + 1, 4));
  for (std::size_t i = 0; i < sources.size(); ++i) {
    if (i > 0 && sources[i] == sources[i - 1])
      continue;
    const Cell &cell = old.forest->cells()[sources[i]];
    const Snapshot::Notes notes = old.notes(sources[i]);
    const double indicator = notes.eta * notes.eta + notes.zeta * notes.zeta;
    Point moved = {};
    for (int d = 0; d < old.dimension; ++d)
      moved[d] = group.points.x[d][i] - starts.x[d][i];
    moved = map.to_unit_cube(cell, moved);
    const bool stays =
        dot(moved, moved) < 0.3 || (context.model.has_diffusion() && touches_boundary(map, cell));
    if (stays && indicator > 0 && thresholds.keep > 0 && state.statistics.step > 0) {
      const double n_spare = std::floor(std::log(thresholds.keep / indicator) / std::log(growth));
      all.push_back(
          {.key = cell.key(old.dimension),
           .demanded_level = cell.level - static_cast<int>(std::clamp(n_spare, 0.0, 50.0))});
    }
  }
}

// Every rank knows all features, and follows its share of them.
void Witnesses::follow_features(const double from) {
  const Model &model = context.model;
  const double to = plan.task.time;
  std::map<double, Group> groups;
  std::map<double, std::vector<double>> scales;
  int n_dealt = 0;
  const auto deal = [&](const Feature &feature, const double time) {
    Group &group = groups[time];
    if (n_dealt++ % n_ranks(model.communicator) == this_rank(model.communicator)) {
      group.add(model.geometry->nearest_inside(feature.position), of_feature);
      scales[time].push_back(std::min(feature.width / model.length(), 0.1));
    }
  };

  if (plan.task.levels[0].snapshot == nullptr)
    for (const Feature &feature : context.scales.of_initial_value)
      deal(feature, model.start_time);
  const int n_times = context.scales.carried.size() > 256 ? 4 : 32;
  for (const Feature &feature : context.scales.carried) {
    if (from == to || feature.lifetime.upper < from || feature.lifetime.lower > to)
      continue;
    if (std::isfinite(feature.duration))
      deal(feature, std::clamp(feature.time, from, to));
    // What lasts leaves a trail.
    for (int i = 0; i < n_times && !(feature.duration < (to - from) / n_times); ++i)
      if (const double time = std::lerp(to, from, (i + 0.01) / n_times);
          feature.lifetime.lower <= time && time <= feature.lifetime.upper)
        deal(feature, time);
  }
  for (auto &[time, group] : groups) {
    trace(group.points, time, scales[time]);
    add(group);
  }
}

void Witnesses::mark_fixed_features(const double from) {
  const Model &model = context.model;
  if (!model.has_diffusion() || this_rank(model.communicator) != 0)
    return;
  for (const Feature &feature : context.scales.fixed) {
    if (!std::isfinite(feature.width) || feature.lifetime.upper < from ||
        feature.lifetime.lower > plan.task.time)
      continue;
    const std::size_t n = all.size();
    Group group;
    group.add(feature.position, {});
    add(group);
    if (all.size() > n) {
      const Cell tree = {static_cast<std::int32_t>(all.back().key.tree)};
      const double side = context.map.size(tree).longest_side / model.metric(feature.position)[1];
      all.back().demanded_level = 1 + std::ilogb(2 * side / (feature.width * plan.element->degree));
    }
  }
}

std::vector<Witness> Witnesses::within(const Forest &forest, const int level) const {
  const int dimension = context.model.dimension;
  const int ignored_bits = dimension * std::max(deepest_level(dimension) - level, 0);
  std::vector<Witness> merged;
  for (const Witness &witness : all)
    merge_into(merged, witness, ignored_bits);
  if (n_ranks(forest.communicator()) == 1)
    return merged;

  Parcels<Witness> outgoing;
  for (const Witness &witness : merged)
    outgoing[forest.partition().owner(witness.key)].push_back(witness);
  std::vector<Witness> arrived;
  for (const auto &[rank, parcel] : exchange(forest.communicator(), outgoing))
    arrived.insert(arrived.end(), parcel.begin(), parcel.end());
  std::ranges::stable_sort(arrived, by_key);
  merged.clear();
  for (const Witness &witness : arrived)
    merge_into(merged, witness, ignored_bits);
  return merged;
}

} // namespace adelm
