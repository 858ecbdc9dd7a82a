#include <adelm/problem/model.h>

#include <adelm/data/data_domain.h>
#include <adelm/errors.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;
constexpr double earth_radius = 6371e3;

void check_dimension_and_times(const Problem &problem) {
  if (problem.dimension < 1 || problem.dimension > 3)
    throw InputError(fmt::format("Dimension: must be 1, 2 or 3, not {}.", problem.dimension));
  if (!std::isfinite(problem.start_time))
    throw InputError("Start time: must be finite.");
  if (!std::isfinite(problem.end_time) || problem.end_time < problem.start_time)
    throw InputError(fmt::format("End time: {} must be finite, and not before Start time {}.",
                                 problem.end_time, problem.start_time));
}

} // namespace

Model::Model(const Problem &problem, MPI_Comm communicator)
    : dimension(problem.dimension), start_time(problem.start_time), end_time(problem.end_time),
      conservative(problem.form == Problem::Form::conservative), steady(problem.steady_state),
      total_flux(problem.flux == Problem::Flux::total),
      is_box(problem.domain.shape == Domain::Shape::box), communicator(communicator) {
  check_dimension_and_times(problem);
  if (problem.domain.shape == Domain::Shape::data) {
    collectively(communicator, [&] { geometry = make_data_domain(problem, *log); });
    closed_boundaries = {coast_id};
  } else
    geometry = make_geometry(problem.domain, dimension, communicator);
  if (is_box)
    periodic = problem.domain.periodic;
  conditions = BoundaryConditions(problem, *geometry, closed_boundaries);
  collectively(communicator, [&] { read_fields(problem); });
  if (is_box && has_diffusion() && log->flow_has_land)
    log->warnings.emplace_back("Domain: the flow has missing values, but on a box land is not a "
                               "wall, and matter diffuses through it. Set Domain/Shape = data.");

  const bool has_flux = !boundary_flux.traits.zero || !transfer_coefficient.traits.zero;
  if (has_flux && problem.flux_boundaries.empty())
    throw InputError("Boundary flux/Boundaries: a flux is given, but no boundary for it.");
  if (has_flux && !has_diffusion())
    throw InputError("Boundary flux: a diffusive flux needs a Diffusivity that is not zero.");
  if (!boundary_value.traits.zero && !conditions.may_hold(Condition::value))
    log->warnings.emplace_back(
        "Boundary value is given, but holds on no boundary. List its Boundaries.");
  if (geographic && (dimension == 1 || geometry->bounding_box().lower[1] <= -90 ||
                     geometry->bounding_box().upper[1] >= 90))
    throw InputError("Domain: a longitude-latitude problem needs two or three dimensions, and "
                     "must stay clear of the poles.");
}

void Model::read_fields(const Problem &problem) {
  FieldContext context;
  context.dimension = dimension;
  context.region = geometry->bounding_box();
  context.region.time = {steady ? end_time : start_time, end_time};
  context.reference_date = problem.reference_date;
  context.log = log;
  if (!is_box)
    context.outline = outline_of(*geometry);
  named_data = NamedData(problem, context);
  const auto read = [&](const std::string &name, const Field &field, std::vector<int> counts,
                        const Role role = Role::other) {
    context.name = name;
    context.n_components = std::move(counts);
    context.role = role;
    Coefficient coefficient = named_data.read(field, context);
    geographic = geographic || coefficient.traits.geographic;
    // A factor of zero takes data out of a formula, but x and y stay degrees.
    for (const std::string &data : named_data.used_by(field))
      geographic = geographic || named_data.at(data).traits.geographic;
    return coefficient;
  };

  // The velocity comes first, as it sets the default reference date.
  named_data.choose_reference_date(problem.velocity, context);
  velocity = read("Velocity", problem.velocity, {dimension}, Role::velocity);
  named_data.offer_velocity(velocity, context);
  diffusivity = read("Diffusivity", problem.diffusivity,
                     dimension == 1 ? std::vector{1} : std::vector{1, dimension * dimension},
                     Role::diffusivity);
  reaction = read("Reaction", problem.reaction, {1}, Role::rate);
  source = read("Source", problem.source, {1}, Role::source);
  capacity = read("Capacity", problem.capacity, {1});
  for (const PointSource &point : problem.point_sources)
    point_sources.push_back({point.position, read("Source/Points", point.rate, {1}, Role::source)});
  if (problem.exact_solution)
    exact_solution = read("Exact solution", *problem.exact_solution, {1});

  context.boundary_names = geometry->boundary_names();
  context.ids_of_boundary = [&](const std::string &name) { return geometry->boundary_ids(name); };
  boundary_value = read("Boundary value", problem.boundary_value, {1});
  boundary_flux = read("Boundary flux", problem.boundary_flux, {1});
  transfer_coefficient =
      read("Boundary flux/Transfer coefficient", problem.transfer_coefficient, {1});

  context.boundary_names.reset();

  context.region.time = {start_time, start_time};
  initial_value = read("Initial value", problem.initial_value, {1});
  initial_value.evaluator->hold(context.region.time);
  reference_date = context.reference_date;
  calendar = context.calendar;
  named_data.check_unused(context);
}

std::vector<const Coefficient *> Model::coefficients_in_time() const {
  std::vector all = {&velocity, &diffusivity,    &reaction,      &source,
                     &capacity, &boundary_value, &boundary_flux, &transfer_coefficient};
  for (const PointRate &point : point_sources)
    all.push_back(&point.rate);
  return all;
}

Point Model::metric(const Point &x) const {
  if (!geographic)
    return {1, 1, 1};
  const double degree = earth_radius * radians_per_degree;
  return {degree * std::cos(x[1] * radians_per_degree), degree, 1};
}

double Model::length() const {
  double volume = 1;
  for (int d = 0; d < dimension; ++d)
    volume *= extent(d);
  return geographic ? std::sqrt(extent(0) * extent(1)) : std::pow(volume, 1.0 / dimension);
}

void Model::hold(const Interval times) const {
  collectively(communicator, [&] {
    for (const Coefficient *coefficient : coefficients_in_time())
      coefficient->evaluator->hold(times);
  });
}

double Model::horizon(const double start) const {
  double end = std::numeric_limits<double>::infinity();
  for (const Coefficient *coefficient : coefficients_in_time())
    end = std::min(end, coefficient->evaluator->horizon(start));
  return end;
}

std::vector<double> Model::kinks(const Interval times) const {
  std::vector<double> all;
  for (const Coefficient *coefficient : {&velocity, &reaction, &source})
    for (const double time : coefficient->evaluator->kinks(times))
      all.push_back(time);
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

void Model::with_fields(const std::function<void()> &local_work) const {
  Evaluator &flow = *velocity.evaluator;
  for (bool complete = false;;) {
    if (complete)
      collectively(communicator, [] {});
    else
      collectively(communicator, local_work);
    complete = flow.n_missing() == 0;
    if (!on_any_rank(communicator, !complete))
      return;
    flow.fetch_missing();
  }
}

void Model::divergence(const Points &points, double *values) const {
  thread_local PointList flow;
  thread_local std::vector<double> shifted;
  flow.resize(points.size);
  shifted.resize(points.size);
  std::fill_n(values, points.size, 0.0);
  std::vector<double> tangents(geographic ? points.size : 0);
  std::vector<double> secants(tangents.size());
  for (std::size_t i = 0; i < tangents.size(); ++i) {
    tangents[i] = std::tan(points.x[1][i] * radians_per_degree);
    secants[i] = std::sqrt(1 + tangents[i] * tangents[i]);
  }
  for (int d = 0; d < dimension; ++d) {
    // A power of two, so that adding it to a coordinate is exact.
    const double offset = std::exp2(std::ilogb(extent(d)) - 19);
    for (const double step : {offset, -offset}) {
      Points moved = points;
      moved.x[d] = shifted.data();
      for (std::size_t i = 0; i < points.size; ++i)
        shifted[i] = points.x[d][i] + step;
      velocity.evaluator->evaluate(moved, flow.write().data());
      // On the sphere, ∇·b = (∂u/∂x + ∂(v cos y)/∂y) / cos y, per metre of a degree.
      const double angle = step * radians_per_degree;
      const double factor = 1 / (2 * step * metric({})[d]);
      for (std::size_t i = 0; i < points.size; ++i) {
        const double weight = !geographic || d == 2 ? 1
                              : d == 0              ? secants[i]
                                                    : 1 - angle * tangents[i];
        values[i] += factor * weight * flow.x[d][i];
      }
    }
  }
}

void check_diffusivity(const Model &model, const Points &points, const double *const *values) {
  const Coefficient &field = model.diffusivity;
  const int n = field.n_components == 1 ? 1 : model.dimension;
  for (std::size_t i = 0; i < points.size; ++i) {
    const auto entry = [&](int row, int column) { return values[row * n + column][i]; };
    double trace = 0;
    for (int a = 0; a < n; ++a) {
      if (entry(a, a) < 0)
        field.refuse("is negative", points, i);
      trace += entry(a, a);
    }
    double least_minor = 0;
    for (int a = 0; a < n; ++a)
      for (int b = 0; b < a; ++b) {
        if (std::abs(entry(a, b) - entry(b, a)) > 1e-6 * trace)
          field.refuse("is not a symmetric tensor", points, i);
        least_minor =
            std::min(least_minor, (entry(a, a) * entry(b, b) - entry(a, b) * entry(a, b)) * trace);
      }
    if (n == 3) {
      double determinant = 0;
      for (int a = 0; a < 3; ++a)
        determinant += entry(0, a) * (entry(1, (a + 1) % 3) * entry(2, (a + 2) % 3) -
                                      entry(1, (a + 2) % 3) * entry(2, (a + 1) % 3));
      least_minor = std::min(least_minor, determinant);
    }
    if (least_minor < -1e-10 * trace * trace * trace)
      field.refuse("has a negative eigenvalue", points, i);
  }
}

} // namespace adelm
