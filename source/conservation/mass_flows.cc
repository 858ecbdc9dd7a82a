#include <adelm/conservation/mass_flows.h>

#include <adelm/conservation/hints.h>
#include <adelm/mesh/box.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/capacity.h>
#include <adelm/problem/walls.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace adelm {

namespace {

/// NarrowScales names all that samples a twelfth of the domain and a sixteenth of the run apart
/// could miss. The nodes of a box are a third of it apart.
constexpr double boxes_per_length = 4;
constexpr double boxes_per_run = 16.0 / 3;
constexpr double most_boxes_in_time = 256;

double longest_side(const Model &model) {
  return model.length() * model.metric({})[1] / boxes_per_length;
}

/// Collective. m times a field.
void evaluate_mass(const Model &model, const Coefficient &field, const Cubature::Samples &samples,
                   std::vector<double> &values) {
  collectively(model.communicator, [&] {
    const Points points = samples.in_time();
    field.evaluate(points, values.data());
    std::ranges::transform(values, capacities(model, points), values.begin(), std::multiplies());
  });
}

/// A jump near the side of a box can hide from its points, so a box is cut where the formulas jump.
std::shared_ptr<const Geometry> cut_at_jumps(const Model &model) {
  constexpr std::size_t most_trees = 1000;
  if (!model.is_box)
    return model.geometry;
  Region region = model.geometry->bounding_box();
  region.time = {model.start_time, model.start_time};
  Cuts cuts;
  std::size_t n_trees = 1;
  for (int d = 0; d < model.dimension; ++d) {
    cuts[d] = {region.lower[d], region.upper[d]};
    for (const Coefficient *field : {&model.initial_value, &model.capacity})
      for (const double plane : field->evaluator->breaks(d, region))
        if (const auto after = std::ranges::upper_bound(cuts[d], plane);
            after != cuts[d].begin() && after != cuts[d].end() &&
            std::min(*after - plane, plane - after[-1]) > 1e-9 * model.extent(d))
          cuts[d].insert(after, plane);
    n_trees *= cuts[d].size() - 1;
  }
  return 1 < n_trees && n_trees <= most_trees ? make_box(cuts, model.dimension, model.periodic)
                                              : model.geometry;
}

} // namespace

double initial_mass(const Context &context, const Cubature::Accuracy &accuracy) {
  const Model &model = context.model;
  const std::shared_ptr<const Geometry> geometry = cut_at_jumps(model);
  const CellMap map(model, *geometry);
  const std::vector<double> instant(2, model.start_time);
  // Along a curved jump the points run out. More are worth it only far from the accuracy.
  constexpr double most_excess = 100;
  constexpr double growth_of_points = 8;
  constexpr double most_points = 4e6;
  for (Cubature::Accuracy wanted = accuracy;; wanted.most_points *= growth_of_points) {
    Cubature cubature(
        map, context.pulse, {false, instant, longest_side(model), true, 1, wanted},
        [&](const Cubature::Samples &samples, std::vector<std::vector<double>> &values) {
          evaluate_mass(model, model.initial_value, samples, values[0]);
        });
    cubature.refine(
        hints_of(model, context.scales.stretch, context.scales.of_initial_value, instant));
    if (!(cubature.excess() > most_excess) || growth_of_points * wanted.most_points > most_points)
      return cubature.integral(0);
  }
}

MassFlows::MassFlows(const Context &context, Plan given)
    : context(context), model(context.model), map(model, *model.geometry),
      plan(std::move(given)), span{plan.latest.time, plan.task.time},
      tracer(make_adaptive_tracer(model, context.scales)), transport(model, *tracer, timings) {
  if (model.reaction.is_constant() && !plan.has_divergence)
    model.reaction.evaluate(single_point(model.geometry->bounding_box().lower, span.lower),
                            &decay_rate);
  features = hints_of(model, context.scales.stretch, context.scales.carried, first_times(true));
  const bool has_steady_capacity = model.capacity.traits.steady;
  if (!model.source.traits.zero) {
    source.emplace(map, context.pulse,
                   cubature_task(false, true, model.source.traits.steady && has_steady_capacity),
                   std::bind_front(&MassFlows::sample_source, this));
    source->refine(features);
    source_peaks = source->peaks();
  }
  if (model.velocity.traits.zero)
    return;

  find_walls();
  if (!model.boundary_value.traits.zero && model.conditions.may_hold(Condition::value)) {
    inflow.emplace(map, context.pulse,
                   cubature_task(true, true,
                                 model.boundary_value.traits.steady &&
                                     model.velocity.traits.steady && has_steady_capacity),
                   std::bind_front(&MassFlows::sample_inflow, this));
    inflow->refine(features);
    inflow_peaks = inflow->peaks();
  }
  outflow.emplace(map, context.pulse, cubature_task(true, false, false),
                  std::bind_front(&MassFlows::carried_outflow, this));
  outflow->refine(features);
  if (!is_open)
    return;
  std::vector<Hint> added = source_peaks;
  added.insert(added.end(), inflow_peaks.begin(), inflow_peaks.end());
  outflow->refine(
      PeakPaths(model, *tracer, span, *plan.latest.snapshot, 0.1 * plan.accuracy.absolute, added)
          .exits());
}

void MassFlows::find_walls() {
  PointList centres;
  PointList normals;
  std::vector<std::pair<int, double>> ids_and_slacks;
  const Geometry &geometry = *model.geometry;
  for (int tree = 0; !geometry.is_cartesian() && tree < geometry.n_trees(); ++tree)
    for (int face = 0; face < 2 * model.dimension; ++face)
      if (const int id = geometry.boundary_id(tree, face); id >= 0) {
        const Grid centre = Grid(model.dimension, std::array{0.5}).with(face / 2, face % 2);
        map.append_points({tree}, centre, centres);
        normals.push_back(map.face_metric({tree}, face, centre).normals[0]);
        ids_and_slacks.emplace_back(id, geometry.facet_slack(tree, face));
        walls.insert(id);
      }
  if (walls.empty())
    return;
  PointList flow = centres;
  model.with_fields([&] {
    model.velocity.evaluate(centres.at_time(std::lerp(span.lower, span.upper, 0.6)),
                            flow.write().data());
  });
  // At a stagnation point the little flow that there is points into the wall.
  std::map<int, double> fastest;
  for (std::size_t i = 0; i < flow.size(); ++i) {
    double &speed = fastest[ids_and_slacks[i].first];
    speed = std::max(speed, std::sqrt(dot(flow[i], flow[i])));
  }
  for (std::size_t i = 0; i < flow.size(); ++i)
    if (const auto [id, slack] = ids_and_slacks[i];
        std::abs(dot(flow[i], normals[i])) > (slack + 1e-9) * fastest[id])
      walls.erase(id);
}

std::vector<double> MassFlows::first_times(const bool of_data) const {
  const SamplingSchedule &schedule = of_data ? context.scales.of_steps : context.scales.along_paths;
  const double length = span.upper - span.lower;
  std::vector<double> breaks = model.kinks(span);
  std::ranges::copy(schedule.changes(span), std::back_inserter(breaks));
  // The weight exp(−c·(end − t)) must be smooth in each box in which it is not negligible.
  for (double age = 2; age < std::min(std::abs(decay_rate) * length, 25.0); age += 2)
    breaks.push_back((decay_rate > 0 ? span.upper : span.lower) - age / decay_rate);
  breaks.push_back(span.upper);
  std::ranges::sort(breaks);

  const double most_boxes = std::ldexp(most_boxes_in_time, plan.effort);
  std::vector<double> times = {span.lower};
  for (const double end : breaks) {
    const double start = times.back();
    double longest = 3 * schedule.at((start + end) / 2).duration;
    if (of_data)
      longest = std::min(longest, model.duration() / boxes_per_run);
    const double n = std::min(
        std::ldexp(std::max(std::ceil((end - start) / longest), 1.0), 2 * plan.effort), most_boxes);
    for (double i = 1; end > start && i <= n; ++i)
      times.push_back(std::lerp(start, end, i / n));
  }
  // The hints and the refinement must make up for those that cannot be afforded.
  while (static_cast<double>(times.size()) > most_boxes) {
    for (std::size_t i = 0; 2 * i < times.size(); ++i)
      times[i] = times[2 * i];
    times.resize((times.size() + 1) / 2);
    times.back() = span.upper;
  }
  return times;
}

Cubature::Task MassFlows::cubature_task(const bool on_boundary, const bool of_data,
                                        const bool is_steady) const {
  // What is carried has its peaks followed, so only the coefficients need to be seen.
  const bool is_plain = !of_data && model.velocity.traits.affine;
  return {on_boundary,
          first_times(of_data),
          std::ldexp(longest_side(model), (is_plain ? 1 : 0) - plan.effort / 2),
          is_steady && decay_rate == 0,
          of_data ? 1 : static_cast<int>(plan.task.levels.size()),
          plan.accuracy};
}

MassFlows::Crossings MassFlows::crossings(const Cubature::Samples &samples,
                                          const bool of_given_values) const {
  PointList flow = samples.points;
  std::vector<double> capacity;
  model.with_fields([&] {
    model.velocity.evaluate(samples.in_time(), flow.write().data());
    capacity = capacities(model, samples.in_time());
  });
  const double typical_speed = model.length() * model.metric({})[1] / model.duration();
  Crossings found;
  for (std::size_t i = 0; i < flow.size(); ++i) {
    const Point velocity = flow[i];
    const Point normal = samples.normals[i];
    const double speed = -dot(velocity, normal);
    const int id = samples.boundary_ids[i];
    const Point upstream = speed > 0 ? normal : Point{-normal[0], -normal[1], -normal[2]};
    if ((is_sealed(model, id) && speed > 0) ||
        !is_inflow(velocity, upstream, walls.contains(id) ? samples.slacks[i] : 0, typical_speed))
      continue;
    const bool is_given = is_inflow(velocity, normal, samples.slacks[i], typical_speed) &&
                          model.conditions.at(id, true) == Condition::value;
    if (is_given == of_given_values) {
      found.samples.push_back(i);
      found.speeds.push_back(capacity[i] * speed);
    }
  }
  return found;
}

void MassFlows::sample_inflow(const Cubature::Samples &samples, Values &values) const {
  const auto [chosen, speeds] = crossings(samples, true);
  Cubature::Samples entries = samples.subset(chosen);
  for (const std::size_t i : chosen)
    entries.boundary_ids.push_back(samples.boundary_ids[i]);
  Points points = entries.in_time();
  points.boundary_ids = entries.boundary_ids.data();
  std::vector<double> given(chosen.size());
  collectively(model.communicator, [&] { model.boundary_value.evaluate(points, given.data()); });
  for (std::size_t i = 0; i < chosen.size(); ++i)
    values[0][chosen[i]] = speeds[i] * given[i];
}

void MassFlows::carried_outflow(const Cubature::Samples &samples, Values &values) {
  const auto [chosen, speeds] = crossings(samples, false);
  if (!on_any_rank(model.communicator, !chosen.empty()))
    return;
  is_open = true;
  const Cubature::Samples starts = samples.subset(chosen);
  const Transported &carried =
      transport.carry(plan.task, starts.points, starts.scales, starts.times);
  for (std::size_t level = 0; level < values.size(); ++level)
    for (std::size_t i = 0; i < chosen.size(); ++i)
      values[level][chosen[i]] = speeds[i] * carried.values[level][i];
}

void MassFlows::sample_source(const Cubature::Samples &samples, Values &values) const {
  evaluate_mass(model, model.source, samples, values[0]);
}

double MassFlows::given_inflow() const {
  return inflow ? inflow->integral(0) : 0;
}

double MassFlows::carried_inflow(const int level) const {
  return is_open ? outflow->integral(level) : 0;
}

std::vector<MassFluxes> MassFlows::of_levels(const std::span<const double> masses) {
  const bool follows_parcels = plan.has_gains(model) && !plan.looks_back;
  std::vector<MassFluxes> flows =
      follows_parcels ? gains_of_old() : std::vector<MassFluxes>(masses.size());
  MassFluxes added = {given_inflow(), source ? source->integral(0) : 0};
  if (follows_parcels && inflow)
    added.add(1, gains_of_added(true, inflow_peaks));
  if (follows_parcels && source)
    added.add(1, gains_of_added(false, source_peaks));
  if (plan.has_gains(model) && plan.looks_back)
    added.add(1, gains_in_place());

  const auto lost = [&](const double time) {
    return std::expm1(-decay_rate * (span.upper - time));
  };
  for (int level = 0; level < std::ssize(flows); ++level) {
    MassFluxes &flow = flows[level];
    flow.add(1, added);
    flow.boundary += carried_inflow(level);
    if (!plan.has_divergence)
      flow.divergence = 0;
    if (decay_rate != 0)
      flow.reaction = masses[level] * lost(span.lower) + (inflow ? inflow->integral(0, lost) : 0) +
                      (is_open ? outflow->integral(level, lost) : 0) +
                      (source ? source->integral(0, lost) : 0);
  }
  return flows;
}

} // namespace adelm
