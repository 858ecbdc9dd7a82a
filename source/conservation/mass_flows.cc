#include <adelm/conservation/mass_flows.h>

#include <adelm/conservation/hints.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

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

double one(double /*time*/) {
  return 1;
}

Points in_time(const PointList &points, const std::vector<double> &times) {
  return {points.size(), points.read(), 0, times.data()};
}

/// The places, times and scales of some samples.
Cubature::Samples subset(const Cubature::Samples &samples, const std::vector<std::size_t> &chosen) {
  Cubature::Samples result;
  for (const std::size_t i : chosen) {
    result.points.push_back(samples.points[i]);
    result.times.push_back(samples.times[i]);
    result.scales.push_back(samples.scales[i]);
  }
  return result;
}

Cubature::Integrand values_of(const Model &model, const Coefficient &field) {
  return [&](const Cubature::Samples &samples, std::vector<std::vector<double>> &values) {
    collectively(model.communicator,
                 [&] { field.evaluate(in_time(samples.points, samples.times), values[0].data()); });
  };
}

} // namespace

double initial_mass(const Context &context, const Cubature::Accuracy &accuracy) {
  const Model &model = context.model;
  const std::vector<double> instant(2, model.start_time);
  Cubature cubature(context.map, {false, instant, longest_side(model), true, 1, accuracy},
                    values_of(model, model.initial_value));
  cubature.refine(hints_of(model, context.scales.of_initial_value, instant));
  return cubature.integral(0, one);
}

MassFlows::MassFlows(const Context &context, Transport::Task given, const TimeLevel &latest,
                     const bool has_divergence, const Cubature::Accuracy &accuracy)
    : context(context), model(context.model), task(std::move(given)), span{latest.time, task.time},
      accuracy(accuracy), tracer(make_adaptive_tracer(model, context.scales)),
      transport(model, *tracer, timings) {
  const bool decays_evenly = model.reaction.is_constant() && !has_divergence;
  if (decays_evenly)
    model.reaction.evaluate(single_point(model.geometry->bounding_box().lower, span.lower),
                            &decay_rate);
  const std::vector<Hint> features = hints_of(model, context.scales.carried, first_times(true));
  std::vector<Hint> added;
  const auto integrate_data = [&](Cubature &cubature) {
    cubature.refine(features);
    std::ranges::copy(cubature.peaks(), std::back_inserter(added));
  };
  if (!model.source.traits.zero)
    integrate_data(source.emplace(context.map,
                                  cubature_task(false, true, model.source.traits.steady),
                                  values_of(model, model.source)));

  if (!model.velocity.traits.zero) {
    find_walls();
    if (!model.boundary_value.traits.zero && model.conditions.may_hold(Condition::value))
      integrate_data(inflow.emplace(
          context.map,
          cubature_task(true, true,
                        model.boundary_value.traits.steady && model.velocity.traits.steady),
          std::bind_front(&MassFlows::given_inflow, this)));
    outflow.emplace(context.map, cubature_task(true, false, false),
                    std::bind_front(&MassFlows::carried_outflow, this));
    outflow->refine(features);
  }

  const bool reacts = !model.reaction.traits.zero && !decays_evenly;
  if (!is_open && !reacts)
    return;
  const PeakPaths peaks(context.map, *tracer, span, *latest.snapshot, 0.1 * accuracy.absolute,
                        added);
  if (is_open)
    outflow->refine(peaks.exits());
  if (reacts) {
    std::vector<Hint> hints = peaks.waypoints();
    hints.insert(hints.end(), features.begin(), features.end());
    reaction.emplace(context.map, cubature_task(false, false, false),
                     std::bind_front(&MassFlows::carried_reaction, this));
    reaction->refine(hints);
  }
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
        context.map.append_points({tree}, centre, centres);
        normals.push_back(context.map.face_metric({tree}, face, centre).normals[0]);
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

  std::vector<double> times = {span.lower};
  for (const double end : breaks) {
    const double start = times.back();
    double longest = 3 * schedule.at((start + end) / 2).duration;
    if (of_data)
      longest = std::min(longest, model.duration() / boxes_per_run);
    const double n = std::clamp(std::ceil((end - start) / longest), 1.0, most_boxes_in_time);
    for (double i = 1; end > start && i <= n; ++i)
      times.push_back(std::lerp(start, end, i / n));
  }
  // The hints and the refinement must make up for those that cannot be afforded.
  while (static_cast<double>(times.size()) > most_boxes_in_time) {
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
  const bool is_plain = !of_data && (on_boundary ? model.velocity : model.reaction).traits.affine;
  return {on_boundary,
          first_times(of_data),
          longest_side(model) * (is_plain ? 2 : 1),
          is_steady && decay_rate == 0,
          of_data ? 1 : static_cast<int>(task.levels.size()),
          accuracy};
}

MassFlows::Crossings MassFlows::crossings(const Cubature::Samples &samples,
                                          const bool of_given_values) const {
  PointList flow = samples.points;
  model.with_fields([&] {
    model.velocity.evaluate(in_time(samples.points, samples.times), flow.write().data());
  });
  const double typical_speed = model.length() * model.metric({})[1] / model.duration();
  Crossings found;
  for (std::size_t i = 0; i < flow.size(); ++i) {
    const Point velocity = flow[i];
    const Point normal = samples.normals[i];
    const double speed = -dot(velocity, normal);
    const int id = samples.boundary_ids[i];
    const Point upstream = speed > 0 ? normal : Point{-normal[0], -normal[1], -normal[2]};
    if (!is_inflow(velocity, upstream, walls.contains(id) ? samples.slacks[i] : 0, typical_speed))
      continue;
    const bool is_given = is_inflow(velocity, normal, samples.slacks[i], typical_speed) &&
                          model.conditions.at(id, true) == Condition::value;
    if (is_given == of_given_values) {
      found.samples.push_back(i);
      found.speeds.push_back(speed);
    }
  }
  return found;
}

void MassFlows::given_inflow(const Cubature::Samples &samples, Values &values) const {
  const auto [chosen, speeds] = crossings(samples, true);
  Cubature::Samples entries = subset(samples, chosen);
  for (const std::size_t i : chosen)
    entries.boundary_ids.push_back(samples.boundary_ids[i]);
  Points points = in_time(entries.points, entries.times);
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
  carry(samples, chosen, speeds, values);
}

void MassFlows::carried_reaction(const Cubature::Samples &samples, Values &values) {
  values_of(model, model.reaction)(samples, values);
  std::vector<std::size_t> chosen;
  std::vector<double> rates;
  for (std::size_t i = 0; i < values[0].size(); ++i)
    if (values[0][i] != 0) {
      chosen.push_back(i);
      rates.push_back(-values[0][i]);
    }
  carry(samples, chosen, rates, values);
}

void MassFlows::carry(const Cubature::Samples &samples, const std::vector<std::size_t> &chosen,
                      const std::vector<double> &factors, Values &values) {
  const Cubature::Samples starts = subset(samples, chosen);
  const Transported &carried = transport.carry(task, starts.points, starts.scales, starts.times);
  for (std::size_t level = 0; level < values.size(); ++level)
    for (std::size_t i = 0; i < chosen.size(); ++i)
      values[level][chosen[i]] = factors[i] * carried.values[level][i];
}

void MassFlows::book(const int level, MassAccount &account) const {
  const auto from_boundary = [&](const std::function<double(double)> &weight) {
    return (inflow ? inflow->integral(0, weight) : 0) +
           (is_open ? outflow->integral(level, weight) : 0);
  };
  const auto lost = [&](const double time) {
    return std::expm1(-decay_rate * (span.upper - time));
  };
  const double before = account.gain();
  account.from_boundary += from_boundary(one);
  account.from_source += source ? source->integral(0, one) : 0;
  if (reaction)
    account.from_reaction += reaction->integral(level, one);
  else if (decay_rate != 0)
    account.from_reaction += account.mass * lost(span.lower) + from_boundary(lost) +
                             (source ? source->integral(0, lost) : 0);
  account.mass += account.gain() - before;
}

} // namespace adelm
