#include <adelm/meshing/witnesses.h>

#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace adelm {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr TraceAccuracy rough_paths = {1e-4, 1e-4};
/// In cell widths.
constexpr double most_squared_move = 0.3;
/// In place of an old level.
constexpr int stands_in_data = -1;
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

} // namespace

Witnesses::Witnesses(Context &context, const StepPlan &plan, const TimeLevel &latest,
                     const Thresholds &thresholds)
    : context(context), time(plan.task.time), degree(plan.element->degree) {
  const Timings::Scope scope(context.timings, "carrying the mesh");
  const Model &model = context.model;
  if (plan.step() > 0) {
    follow_old_cells(latest, thresholds);
    mark_fixed_features(latest.time);
  }
  if (plan.task.levels[0].snapshot == nullptr) {
    PointList starts;
    std::vector<double> scales;
    const std::vector<Feature> &features = context.scales.of_initial_value;
    for (std::size_t i = this_rank(model.communicator); i < features.size();
         i += n_ranks(model.communicator)) {
      starts.push_back(model.geometry->nearest_inside(features[i].position));
      scales.push_back(std::min(features[i].width / model.length(), 0.1));
    }
    const Paths paths = trace(starts, model.start_time, scales);
    for (std::size_t i = 0; i < starts.size(); ++i)
      add(paths.stops[0].feet[i], {of_feature});
  }
  if (plan.step() > 0)
    follow_features(latest.time);
}

Paths Witnesses::trace(const PointList &points, const double from,
                       const std::span<const double> scales) const {
  Paths paths;
  if (from == time) {
    paths.stops.push_back({points, {}, {}});
    return paths;
  }
  context.model.with_fields([&] {
    context.tracer->trace({points, scales, from, {&time, 1}, PathIntegrals::none, rough_paths},
                          paths);
  });
  return paths;
}

void Witnesses::add(const Point &x, const Traveller &traveller) {
  positions.push_back(x);
  travellers.push_back(traveller);
}

void Witnesses::locate(const std::shared_ptr<const Geometry> &geometry) const {
  located_in = geometry;
  located.clear();
  const CellMap map(context.model, *geometry);
  std::vector<int> trees(positions.size());
  PointList xi = positions;
  geometry->locate(trees.size(), positions.read(), trees.data(), xi.write());
  for (std::size_t i = 0; i < trees.size(); ++i) {
    if (trees[i] < 0) {
      const Point inside = geometry->nearest_inside(positions[i]);
      geometry->locate(1, single_point(inside, 0).x, &trees[i], xi.write(i));
    }
    if (trees[i] < 0)
      continue;
    Witness &witness = located.emplace_back(travellers[i].witness);
    witness.xi = xi[i];
    witness.key = key_of(geometry->dimension(), trees[i], witness.xi);
    const Point &own = travellers[i].sides;
    if (own[0] == 0)
      continue;
    const Point sides = map.size({trees[i]}).sides;
    std::array<double, 3> levels = {};
    for (int d = 0; d < geometry->dimension(); ++d)
      levels[d] = std::log2(sides[d] / own[d]);
    const auto [least, largest] =
        std::ranges::minmax(std::span(levels).first(geometry->dimension()));
    const auto finest = static_cast<int>(std::lround(largest));
    const auto coarsest = static_cast<int>(std::lround(least));
    if (witness.volume > 0) {
      witness.seen_from_level += finest;
      witness.old_level += coarsest;
    } else {
      witness.demanded_level += witness.old_level == stands_in_data ? finest : coarsest;
    }
  }
  std::ranges::stable_sort(located, by_key);
}

void Witnesses::follow_old_cells(const TimeLevel &latest, const Thresholds &thresholds) {
  const Snapshot &old = *latest.snapshot;
  const Element &element = Element::of(old.dimension, old.degree);
  const CellMap map(context.model, old.mesh->geometry());
  const Table to_points = element.monomials_at(element.points);
  const int n_thinner_levels = static_cast<int>(std::min(2 * thresholds.thinning + 0.5, 30.0));

  PointList starts;
  std::vector<Traveller> followed;
  std::vector<double> scales;
  std::vector<std::size_t> sources;
  CellArray values;
  for (std::size_t c = 0; c < old.mesh->cells().size(); ++c) {
    const Cell &cell = old.mesh->cells()[c];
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
      starts.push_back(map.point(cell, xi));
      followed.push_back({{.volume = size.volume / static_cast<double>(2 * chosen.size()),
                           .steepness = (largest - least) / size.longest_side,
                           .seen_from_level = n_thinner_levels},
                          size.sides});
      scales.push_back(map.share(cell));
      sources.push_back(c);
    }
  }
  const Paths paths = trace(starts, latest.time, scales);
  const PointList &feet = paths.stops[0].feet;
  for (std::size_t i = 0; i < followed.size(); ++i)
    add(feet[i], followed[i]);
  for (const Paths::End &end : paths.ends) {
    const auto &[witness, sides] = followed[end.path];
    escapes.push_back({witness.steepness * std::ranges::max(sides) * std::sqrt(witness.volume),
                       std::ranges::min(std::span(sides).first(old.dimension)),
                       end.normal_speed * (time - end.time)});
  }

  // Whatever has hardly moved will need its cells again.
  const double growth = std::exp2(2 * std::min(old.degree + 1, 4));
  for (std::size_t i = 0; i < sources.size() && thresholds.keep > 0; ++i) {
    if (i > 0 && sources[i] == sources[i - 1])
      continue;
    const Cell &cell = old.mesh->cells()[sources[i]];
    const Snapshot::Notes notes = old.notes(sources[i]);
    const double indicator = notes.eta * notes.eta + notes.zeta * notes.zeta;
    Point moved = {};
    for (int d = 0; d < old.dimension; ++d)
      moved[d] = feet.x[d][i] - starts.x[d][i];
    moved = map.to_unit_cube(cell, moved);
    if (dot(moved, moved) < most_squared_move && indicator > 0) {
      const double n_spare = std::floor(std::log(thresholds.keep / indicator) / std::log(growth));
      add(map.point(cell, {0.5, 0.5, 0.5}),
          {{.demanded_level = -static_cast<int>(std::clamp(n_spare, 0.0, 50.0))},
           followed[i].sides});
    }
  }
}

// Every rank knows all features, and follows its share of them.
void Witnesses::follow_features(const double from) {
  const Model &model = context.model;
  std::map<double, std::pair<PointList, std::vector<double>>> groups;
  int n_dealt = 0;
  const auto deal = [&](const Feature &feature, const double when) {
    auto &[points, scales] = groups[when];
    if (n_dealt++ % n_ranks(model.communicator) == this_rank(model.communicator)) {
      points.push_back(model.geometry->nearest_inside(feature.position));
      scales.push_back(std::min(feature.width / model.length(), 0.1));
    }
  };
  const int n_times = context.scales.carried.size() > 256 ? 4 : 32;
  for (const Feature &feature : context.scales.carried) {
    if (feature.lifetime.upper < from || feature.lifetime.lower > time)
      continue;
    if (std::isfinite(feature.duration))
      deal(feature, std::clamp(feature.time, from, time));
    // What lasts leaves a trail.
    for (int i = 0; i < n_times && !(feature.duration < (time - from) / n_times); ++i)
      if (const double when = std::lerp(time, from, (i + 0.01) / n_times);
          feature.lifetime.lower <= when && when <= feature.lifetime.upper)
        deal(feature, when);
  }
  for (const auto &[when, group] : groups) {
    const Paths paths = trace(group.first, when, group.second);
    for (std::size_t i = 0; i < group.first.size(); ++i)
      add(paths.stops[0].feet[i], {of_feature});
  }
}

void Witnesses::mark_fixed_features(const double from) {
  const Model &model = context.model;
  if (!model.has_diffusion() || this_rank(model.communicator) != 0 ||
      context.settings.error_control == Settings::ErrorControl::tolerance)
    return;
  for (const Feature &feature : context.scales.fixed)
    if (std::isfinite(feature.width) && from <= feature.lifetime.upper &&
        feature.lifetime.lower <= time) {
      Point sides = context.scales.stretch;
      for (double &side : sides)
        side *= feature.width * degree * model.metric(feature.position)[1] / std::sqrt(8.0);
      add(feature.position, {{.old_level = stands_in_data}, sides});
    }
}

std::vector<Witness> Witnesses::within(const CellList &mesh, const int level) const {
  if (!located_in || !located_in->has_trees_of(mesh.geometry()))
    locate(mesh.shared_geometry());
  const int dimension = context.model.dimension;
  const int ignored_bits = dimension * std::max(deepest_level(dimension) - level, 0);
  std::vector<Witness> merged;
  for (const Witness &witness : located)
    merge_into(merged, witness, ignored_bits);
  if (n_ranks(mesh.communicator()) == 1)
    return merged;

  Parcels<Witness> outgoing;
  for (const Witness &witness : merged)
    outgoing[mesh.owner(witness.key)].push_back(witness);
  std::vector<Witness> arrived;
  for (const auto &[rank, parcel] : exchange(mesh.communicator(), outgoing))
    arrived.insert(arrived.end(), parcel.begin(), parcel.end());
  std::ranges::stable_sort(arrived, by_key);
  merged.clear();
  for (const Witness &witness : arrived)
    merge_into(merged, witness, ignored_bits);
  return merged;
}

} // namespace adelm
