#include <adelm/checkpoint/checkpoint_signature.h>

#include <adelm/parallel/collective.h>

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace adelm {

namespace {

// All that is computed here is part of the format, and so depends on no survey that may be tuned.

const std::string prefix = "run.";
const std::string tolerance_name = "Accuracy/Tolerance";

/// Values by the name of their parameter, in the order in which they are compared.
using Entries = std::vector<std::pair<std::string, std::string>>;

/// Equidistributed in [0, 1), and independent for different k < 5.
double quasi_random(const std::size_t i, const int k) {
  constexpr std::array<double, 5> squares = {2, 3, 5, 7, 11};
  return std::fmod(static_cast<double>(i + 1) * std::sqrt(squares[k]), 1);
}

/// Of the corners of the trees in their order, to eight digits, and of their boundaries.
std::uint32_t mesh_checksum(const Model &model, const StoredTrees &trees) {
  const Geometry &geometry = *trees.geometry;
  uLong checksum = 0;
  const auto add = [&](const std::int32_t number) {
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef *>(&number), sizeof number);
  };
  PointList x;
  x.resize(1);
  for (const int tree : trees.order) {
    for (int corner = 0; corner < 1 << model.dimension; ++corner) {
      Point xi = {};
      for (int d = 0; d < model.dimension; ++d)
        xi[d] = corner >> d & 1;
      geometry.map(tree, 1, single_point(xi, 0).x, x.write());
      for (int d = 0; d < model.dimension; ++d)
        add(static_cast<std::int32_t>(
            1e8 * (x.x[d][0] - geometry.bounding_box().lower[d]) / model.extent(d) + 0.318));
    }
    for (int face = 0; face < 2 * model.dimension; ++face)
      add(geometry.boundary_id(tree, face));
  }
  return checksum;
}

/// Twice the id, and one more where flow enters, for each boundary with this condition.
std::vector<int> boundaries_with(const Model &model, const Condition condition) {
  std::vector<int> found;
  for (const int id : model.geometry->boundary_ids())
    for (const int inflow : {0, 1})
      if (model.conditions.at(id, inflow == 1) == condition)
        found.push_back(2 * id + inflow);
  return found;
}

Entries fixed_parameters(const RunDefinition &run, const StoredTrees &trees) {
  const auto &[problem, settings, model] = run;
  Entries entries;
  const auto add = [&](const std::string &name, const auto &value) {
    entries.emplace_back(name, CheckpointIndex::words_for(value));
  };
  const auto in_use = [&](const auto &point) {
    return std::span(point).first(run.model.dimension);
  };
  const Domain &domain = problem.domain;
  add("Dimension", problem.dimension);
  add("Start time", problem.start_time);
  add("Equation form", problem.form);
  add("Domain/Shape", domain.shape);
  if (domain.shape == Domain::Shape::file || domain.shape == Domain::Shape::data) {
    const Region &box = model.geometry->bounding_box();
    add(domain.shape == Domain::Shape::file ? "Domain/Mesh file" : "Domain",
        std::array{fmt::format("{}", mesh_checksum(model, trees)),
                   CheckpointIndex::words_for(in_use(box.lower)),
                   CheckpointIndex::words_for(in_use(box.upper))});
  } else if (domain.shape == Domain::Shape::box) {
    add("Domain/Lower corner", in_use(domain.lower_corner));
    add("Domain/Upper corner", in_use(domain.upper_corner));
    add("Domain/Periodic", in_use(domain.periodic));
    add("Domain/Repetitions", mesh_checksum(model, trees));
  } else {
    add("Domain/Center", in_use(domain.center));
    add("Domain/Radius", domain.radius);
    if (domain.shape == Domain::Shape::shell)
      add("Domain/Inner radius", domain.inner_radius);
    add("Domain", mesh_checksum(model, trees));
  }
  add("Boundary flux/Boundaries", boundaries_with(model, Condition::flux));
  add("Boundary value/Boundaries", boundaries_with(model, Condition::value));
  add("Method/Error control", settings.error_control);
  add("Method/Degree", settings.degree);
  add("Method/Time order", settings.time_order);
  add("Method/Bounds", settings.bounds);
  add("Method/Conserve mass", settings.conserve_mass);
  add("Accuracy/Reference scale", settings.reference_scale);
  return entries;
}

/// These have no words at their defaults, at which a checkpoint of version 1.0 has no entries.
Entries optional_parameters(const RunDefinition &run) {
  const auto &[problem, settings, model] = run;
  const auto unless = [](const bool is_default, const auto &value) {
    return is_default ? "" : CheckpointIndex::words_for(value);
  };
  std::vector<double> positions;
  for (const PointSource &point : problem.point_sources)
    std::ranges::copy(std::span(point.position).first(model.dimension),
                      std::back_inserter(positions));
  return {{"Steady state", unless(!problem.steady_state, true)},
          {"End time", unless(!problem.steady_state, problem.end_time)},
          {"Boundary flux/Flux", unless(problem.flux == Problem::Flux::diffusive, problem.flux)},
          {"Source/Points", CheckpointIndex::words_for(positions)},
          {"Method/Frame", unless(settings.frame == Settings::Frame::automatic, settings.frame)}};
}

struct NamedField {
  std::string name;
  const Field &field;
  const Coefficient &coefficient;
  /// For a field on the boundary, where it is used.
  std::optional<Condition> condition = {};
  /// It is used at the start time alone.
  bool is_initial = false;
};

std::vector<NamedField> fields_of(const RunDefinition &run) {
  const auto &[problem, settings, model] = run;
  std::vector<NamedField> fields = {
      {"Velocity", problem.velocity, model.velocity},
      {"Diffusivity", problem.diffusivity, model.diffusivity},
      {"Reaction", problem.reaction, model.reaction},
      {"Source", problem.source, model.source},
      {"Initial value", problem.initial_value, model.initial_value, {}, true},
      {"Boundary value", problem.boundary_value, model.boundary_value, Condition::value},
      {"Boundary flux", problem.boundary_flux, model.boundary_flux, Condition::flux},
      {"Boundary flux/Transfer coefficient", problem.transfer_coefficient,
       model.transfer_coefficient, Condition::flux},
      {"Capacity", problem.capacity, model.capacity}};
  for (std::size_t i = 0; i < problem.point_sources.size(); ++i)
    fields.push_back({fmt::format("Source/Points, rate {}", i + 1), problem.point_sources[i].rate,
                      model.point_sources[i].rate});

  std::map<std::string, bool> data_is_initial;
  for (const NamedField &user : fields)
    for (const std::string &name : model.named_data.used_by(user.field))
      data_is_initial.try_emplace(name, true).first->second &= user.is_initial;
  for (const auto &[name, is_initial] : data_is_initial)
    fields.push_back(
        {"Data/" + name, problem.data.at(name), model.named_data.at(name), {}, is_initial});
  return fields;
}

/// The words of a formula, with the values of the constants that it uses. Samples would miss a
/// narrow feature that has moved. Empty for fields that are told by their samples.
std::string formula_of(const NamedField &named) {
  if (named.coefficient.evaluator->is_distributed())
    return fmt::format("{} of the host", named.field.scale_factor);
  const auto *const expression = std::get_if<Expression>(&named.field.definition);
  if (expression == nullptr || named.coefficient.is_constant())
    return "";
  std::string formula;
  std::string word;
  for (const char letter : expression->text + ' ') {
    if (std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_') {
      word += letter;
      continue;
    }
    const auto constant = expression->constants.find(word);
    formula += constant == expression->constants.end() ? word : fmt::format("{}", constant->second);
    word.clear();
    if (std::isspace(static_cast<unsigned char>(letter)) == 0)
      formula += letter;
  }
  return fmt::format("{} ({}) {}", named.field.scale_factor, formula,
                     CheckpointIndex::words_for(expression->variable_names));
}

void place_samples(const Model &model, const StoredTrees &trees,
                   const std::optional<Condition> condition, PointList &points,
                   std::vector<int> &ids) {
  const Geometry &geometry = *trees.geometry;
  std::vector<std::pair<int, int>> places; // Trees, and faces of them or −1.
  for (const int tree : trees.order)
    for (int face = condition ? 0 : -1; face < (condition ? 2 * model.dimension : 0); ++face)
      if (face < 0 || (geometry.boundary_id(tree, face) >= 0 &&
                       model.conditions.may_hold(geometry.boundary_id(tree, face), *condition)))
        places.emplace_back(tree, face);
  points.resize(places.empty() ? 0 : 2048);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [tree, face] = places[i * places.size() / points.size()];
    Point xi = {};
    for (int d = 0; d < model.dimension; ++d)
      xi[d] = quasi_random(i, d);
    if (face >= 0) {
      xi[face / 2] = face % 2;
      ids.push_back(geometry.boundary_id(tree, face));
    }
    geometry.map(tree, 1, single_point(xi, 0).x, points.write(i));
  }
}

/// For a few times up to the given one, a weighted sum of samples and the sum of their magnitudes.
std::vector<double> sums_of(const NamedField &named, const Model &model, const StoredTrees &trees,
                            const double time) {
  const Coefficient &field = named.coefficient;
  if (!formula_of(named).empty())
    return {};
  const bool is_initial = named.is_initial;
  PointList points;
  std::vector<int> ids;
  place_samples(model, trees, named.condition, points, ids);
  std::vector<double> values(points.size() * field.n_components);
  std::vector<double *> components(field.n_components);
  for (int c = 0; c < field.n_components; ++c)
    components[c] = values.data() + c * points.size();

  // A series in time would show but four of its records, so its samples are spread over the past.
  const bool is_series = field.traits.uniform && !field.traits.steady;
  std::vector<double> times(is_series ? points.size() : 0);

  std::vector<double> sums;
  for (const double fraction : {0.0, 0.29, 0.62, 1.0}) {
    const double then = std::lerp(model.start_time, time, is_initial ? 0 : fraction);
    if (!values.empty() && (sums.empty() || !(is_initial || field.traits.steady))) {
      for (std::size_t i = 0; i < times.size(); ++i)
        times[i] = std::lerp(then, model.start_time, i == 0 ? 0 : quasi_random(i, 3));
      field.evaluator->hold({is_series ? model.start_time : then, then});
      field.evaluator->evaluate({points.size(), points.read(), then,
                                 is_series ? times.data() : nullptr,
                                 ids.empty() ? nullptr : ids.data()},
                                components.data());
    }
    double weighted = 0;
    double magnitude = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
      if (std::isfinite(values[i])) {
        weighted += (quasi_random(i, 4) - 0.25) * values[i];
        magnitude += std::abs(values[i]);
      }
    sums.insert(sums.end(), {weighted, magnitude});
  }
  return sums;
}

/// Another processor may round otherwise.
bool agree(const std::vector<double> &sums, const std::vector<double> &others) {
  if (sums.size() != others.size())
    return false;
  for (std::size_t i = 0; i < sums.size(); ++i)
    if (std::abs(sums[i] - others[i]) > 1e-10 * sums[i | 1])
      return false;
  return true;
}

/// A checkpoint of version 1.0 knows no capacity.
bool is_as_stored(const NamedField &named, const Model &model, const StoredTrees &trees,
                  const double time, const CheckpointIndex &index) {
  const std::string key = prefix + named.name;
  if (index.contains(key + ".formula"))
    return index.get<std::string>(key + ".formula") == formula_of(named) &&
           agree(index.get<std::vector<double>>(key + ".sums"), sums_of(named, model, trees, time));
  if (&named.coefficient != &model.capacity || !model.capacity.is_constant())
    return false;
  double capacity = 0;
  model.capacity.evaluate(single_point(model.geometry->bounding_box().lower, model.start_time),
                          &capacity);
  return capacity == 1;
}

[[noreturn]] void refuse(const std::string &name, const std::string &complaint) {
  throw InputError(fmt::format("{}: {}. Change it back, or start afresh.", name, complaint));
}

} // namespace

void store_signature(const RunDefinition &run, const StoredTrees &trees, const double time,
                     CheckpointIndex &index) {
  for (const auto &[name, words] : fixed_parameters(run, trees))
    index.set(prefix + name, words);
  for (const auto &[name, words] : optional_parameters(run))
    if (!words.empty())
      index.set(prefix + name, words);
  index.set(prefix + tolerance_name, run.settings.tolerance);
  collectively(run.model.communicator, [&] {
    for (const NamedField &field : fields_of(run)) {
      index.set(prefix + field.name + ".formula", formula_of(field));
      index.set(prefix + field.name + ".sums", sums_of(field, run.model, trees, time));
    }
  });
}

void check_signature(const RunDefinition &run, const StoredTrees &trees, const double time,
                     const CheckpointIndex &index) {
  const Model &model = run.model;
  for (const auto &[name, words] : fixed_parameters(run, trees))
    if (index.contains(prefix + name) && index.get<std::string>(prefix + name) != words)
      refuse(name, "differs from that of the checkpoint");
  for (const auto &[name, words] : optional_parameters(run))
    if ((index.contains(prefix + name) ? index.get<std::string>(prefix + name) : "") != words)
      refuse(name, "differs from that of the checkpoint");
  if (time > model.end_time + 1e-9 * (std::abs(model.start_time) + std::abs(model.end_time)))
    throw InputError(fmt::format("End time: {} is before the time of the checkpoint, {}.",
                                 model.end_time, time));
  if (const auto before = index.get<double>(prefix + tolerance_name);
      run.settings.error_control == Settings::ErrorControl::tolerance &&
      run.settings.tolerance < before)
    refuse(tolerance_name, fmt::format("the checkpoint was computed to {}, and cannot serve {}",
                                       before, run.settings.tolerance));
  collectively(model.communicator, [&] {
    for (const NamedField &field : fields_of(run))
      if (!is_as_stored(field, model, trees, time, index))
        refuse(field.name, fmt::format("differs from the field that led to the checkpoint at "
                                       "t = {:.6g}",
                                       time));
  });
}

} // namespace adelm
