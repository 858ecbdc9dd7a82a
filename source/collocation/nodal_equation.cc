#include <adelm/collocation/nodal_equation.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/collocation/vanishing_walls.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/data_in_time.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {

namespace {

struct ScaledSum {
  double factor;
  const NodeVector &vector;
};

void set_to_sum(NodeVector &result, const std::size_t size,
                const std::initializer_list<ScaledSum> parts) {
  result.assign(size, 0);
  for (const auto &[factor, vector] : parts)
    add_multiple(factor, vector, result.data());
}

/// Collective. A mesh that moves through all of the boundary never meets its data.
bool meets_boundary(const Space &space, const Motion &motion) {
  bool meets = false;
  for (std::size_t c = 0; c < space.n_cells() && !meets; ++c)
    for (int face = 0; face < 2 * space.model.dimension; ++face)
      meets = meets || (space.map.boundary_id(space.cell(c), face) >= 0 &&
                        motion.stays_in_boundary(c, face));
  return on_any_rank(space.communicator(), meets);
}

/// The largest (a|β| + bG)/M, and the sum of |β|/M times the volumes.
ADELM_VECTORIZED std::array<double, 2> survey_rates(const std::size_t n,
                                                    const std::array<const double *, 3> &convection,
                                                    const std::array<const double *, 3> &diffusion,
                                                    const double *masses, const double *volumes,
                                                    const double a, const double b) {
  constexpr std::size_t block = 256;
  double largest = 0;
  double sum = 0;
  for (std::size_t first = 0; first < n; first += block) {
    const std::size_t count = std::min(block, n - first);
    std::array<double, block> flow = {};
    std::array<double, block> spread = {};
    for (int d = 0; d < 3; ++d) {
      for (std::size_t i = 0; convection[d] != nullptr && i < count; ++i)
        flow[i] += std::abs(convection[d][first + i]);
      for (std::size_t i = 0; diffusion[d] != nullptr && i < count; ++i)
        spread[i] += diffusion[d][first + i];
    }
#pragma omp simd reduction(max : largest) reduction(+ : sum)
    for (std::size_t i = 0; i < count; ++i) {
      const double per_mass = 1 / masses[first + i];
      const double rate = (a * flow[i] + b * spread[i]) * per_mass;
      largest = rate > largest ? rate : largest;
      sum += flow[i] * per_mass * volumes[first + i];
    }
  }
  return {largest, sum};
}

} // namespace

NodalEquation::NodalEquation(const NodeBatches &batches, Motion &motion, const DataReading &reading)
    : batches(batches), space(batches.space), model(space.model), motion(motion),
      fields(batches, motion, reading), terms(batches), boundary(batches, motion, fields),
      volumes(batches.assemble(motion.places.volumes)), points(space) {
  if (!motion.follows_flow())
    return;
  NodeArray weighted = motion.places.volumes;
  if (!motion.clocks.empty())
    adelm::multiply(motion.clocks, weighted);
  clocks = batches.assemble(weighted);
  for (std::size_t node = 0; node < owned(clocks).size(); ++node)
    clocks[node] = volumes[node] > 0 ? clocks[node] / volumes[node] : 1;
  if (!on_any_rank(model.communicator, !motion.clocks.empty()))
    clocks.clear();
}

NodalEquation::Changes
NodalEquation::changes_by(const std::function<bool(const Coefficient &)> &is_steady) const {
  const bool meets = meets_boundary(space, motion);
  const bool of_mass = motion.changes_equation() || !is_steady(model.capacity);
  const bool of_diffusion = of_mass || !is_steady(model.diffusivity);
  const bool of_flow = !motion.follows_flow() && (of_mass || !is_steady(model.velocity));
  const bool of_transfer = of_diffusion || of_flow || !is_steady(model.transfer_coefficient);
  return {of_mass,
          of_diffusion,
          of_flow,
          of_mass || !is_steady(model.reaction),
          of_transfer,
          of_mass || !is_steady(model.source) ||
              !std::ranges::all_of(model.point_sources, is_steady, &PointRate::rate),
          of_transfer ||
              (meets && !(is_steady(model.boundary_value) && is_steady(model.boundary_flux)))};
}

void NodalEquation::begin(const Interval span) {
  inner_span = inner_part(span);
  present = inner_span.lower;
  flow_at_ends = {};
  update(version == 0 ? Changes()
                      : changes_by([](const Coefficient &field) { return field.traits.steady; }));
  changes = changes_by([&](const Coefficient &field) { return is_steady_in(model, field, span); });
  if (changes.convection && !changes.mass && motion.stands() &&
      model.velocity.traits.linear_in_time && inner_span.lower < inner_span.upper &&
      breaks_in(model, std::array{&model.velocity}, span).empty()) {
    motion.go_to(inner_span.upper);
    flow_at_ends = {velocity, flow_arrays()};
    motion.go_to(present);
    std::copy_n(terms.convection.begin(), model.dimension, std::back_inserter(flow_at_ends[0]));
    flow_at_ends[0].push_back(convection_sums);
  }
}

void NodalEquation::go_to(const double time) {
  if (const double inner = std::clamp(time, inner_span.lower, inner_span.upper); inner != present) {
    present = inner;
    update(changes);
  }
}

void NodalEquation::open_outlets(const PathMotion &paths, const NodeArray &start) {
  outlets.emplace(batches, terms, masses, paths, start);
  update_load(false);
}

void NodalEquation::update(const Changes &parts) {
  motion.go_to(present);
  if (parts.mass)
    update_mass();
  if (parts.diffusion)
    update_diffusion();
  if (parts.convection && !motion.follows_flow())
    update_convection();
  if (parts.reaction && !model.reaction.traits.zero) {
    const NodeArray rates = std::move(fields.coefficient(model.reaction)[0]);
    largest_growth = rates.empty() ? 0 : -std::ranges::min(rates);
    NodeArray weighted;
    add_product(1, masses, rates, weighted);
    reaction = batches.assemble(weighted);
  }
  if (parts.diffusion && fields.reading.displaces_jumps && motion.stands())
    raise_at_vanishing_walls(batches, motion.places, terms);
  if (parts.transfer) {
    terms.set_damping();
    boundary.update_conditions(velocity, masses, terms);
  }
  if (parts.matrix()) {
    update_diagonal();
    known_rates.reset();
    ++version;
  }
  if (parts.data)
    boundary.update_data();
  if (parts.source || parts.data)
    update_load(parts.source);
}

void NodalEquation::update_mass() {
  masses = fields.capacity();
  adelm::multiply(motion.places.volumes, masses);
  mass = batches.assemble(masses);
  std::array<double, 2> totals = {};
  for (std::size_t node = 0; node < owned(mass).size(); ++node) {
    totals[0] += mass[node];
    totals[1] += volumes[node];
    mass[node] /= clocks.empty() ? 1 : clocks[node];
  }
  global_sum(model.communicator, totals);
  density = totals[0] / totals[1];
}

void NodalEquation::update_diffusion() {
  const int dimension = model.dimension;
  const NodeMatrix &inverse = motion.places.inverse;
  std::vector<NodeArray> diffusivity = fields.diffusivity();
  for (NodeArray &entry : diffusivity)
    adelm::multiply(masses, entry);
  for (int i = 0; i < dimension; ++i)
    for (int j = 0; j <= i; ++j) {
      terms.diffusion[i][j].clear();
      for (int a = 0; a < dimension; ++a)
        for (int b = 0; b < dimension; ++b)
          if (diffusivity.size() > 1 || a == b)
            add_product(inverse[i][a], diffusivity[diffusivity.size() > 1 ? a * dimension + b : 0],
                        inverse[j][b], terms.diffusion[i][j]);
    }
}

NodalEquation::FlowArrays NodalEquation::flow_arrays() const {
  const int dimension = model.dimension;
  FlowArrays arrays = fields.coefficient(model.velocity);
  for (int a = 0; a < dimension; ++a)
    if (const NodeArray &own = motion.places.velocity[a]; !own.empty()) {
      arrays[a].resize(own.size());
      add_multiple(-1, own, arrays[a].data());
    }
  const Table test_slopes = batches.element.node_slopes.transposed();
  NodeArray sums;
  for (int d = 0; d < dimension; ++d) {
    NodeArray convection;
    for (int a = 0; a < dimension; ++a)
      add_product(masses, motion.places.inverse[d][a], arrays[a], convection);
    batches.add_along(d, test_slopes, convection, sums);
    arrays.push_back(std::move(convection));
  }
  for (int a = 0; a < dimension; ++a)
    arrays[a] = boundary.at_nodes(arrays[a]);
  arrays.push_back(batches.assemble(sums));
  return arrays;
}

void NodalEquation::update_convection() {
  const int dimension = model.dimension;
  velocity.resize(dimension);
  const auto target = [&](const int i) -> std::vector<double> & {
    return i < dimension       ? velocity[i]
           : i < 2 * dimension ? terms.convection[i - dimension]
                               : convection_sums;
  };
  const auto &[first, last] = flow_at_ends;
  FlowArrays arrays = first.empty() ? flow_arrays() : FlowArrays();
  for (int i = 0; i <= 2 * dimension; ++i)
    if (first.empty())
      target(i) = std::move(arrays[i]);
    else
      interpolate(first[i], last[i],
                  (present - inner_span.lower) / (inner_span.upper - inner_span.lower), target(i));
}

// With C the matrix of β_i v ∂_i u, the terms hold (C − Cᵀ)/2. Half of Cᵀ1 on the diagonal keeps
// constants, as the advective form must. Taking off the weak divergence, outflow − Cᵀ1, keeps mass.
void NodalEquation::update_diagonal() {
  set_to_sum(diagonal, space.numbering.n_local,
             {{model.conservative ? -0.5 : 0.5, convection_sums},
              {model.conservative ? 1.0 : 0.0, boundary.outflow},
              {1, boundary.transfer},
              {1, reaction}});
  plain_sums.clear();
  const auto is_used = [](const NodeArray &array) { return !array.empty(); };
  if (is_symmetric() ||
      !on_any_rank(model.communicator, std::ranges::any_of(terms.plain_convection, is_used)))
    return;
  NodeArray sums;
  for (int d = 0; d < model.dimension; ++d)
    batches.add_along(d, batches.element.node_slopes.transposed(), terms.plain_convection[d], sums);
  plain_sums = batches.assemble(sums);
}

void NodalEquation::update_load(const bool source_changes) {
  if (source_changes && !(model.source.traits.zero && model.point_sources.empty())) {
    NodeArray weighted;
    add_product(1, masses, fields.source(), weighted);
    source = batches.assemble(weighted);
    if (!model.point_sources.empty()) {
      NodeVector of_points = space.zero_vector();
      model.with_fields([&] { points.add(present, of_points); });
      space.numbering.compress(of_points);
      add_multiple(1, owned(of_points), source.data());
    }
  }
  set_to_sum(load, space.numbering.n_local, {{1, source}, {1, boundary.load}});
  if (outlets)
    outlets->add_to(load);
}

void NodalEquation::multiply(NodeVector &in, NodeVector &out) const {
  const NodeNumbering &numbering = space.numbering;
  numbering.update_ghosts(in);
  numbering.resolve(in);
  out.assign(in.size(), 0);
  terms.add_product(in, out);
  numbering.condense(out);
  numbering.compress(out);
  add_product(1, diagonal, in, out);
}

void NodalEquation::find_residual(NodeVector &u, NodeVector &residual) const {
  multiply(u, residual);
  for (std::size_t node = 0; node < residual.size(); ++node)
    residual[node] = load[node] - residual[node];
}

NodeVector NodalEquation::advective_diagonal() const {
  NodeVector entries = diagonal;
  add_multiple(-0.5, convection_sums, entries.data());
  return entries;
}

const NodalEquation::Rates &NodalEquation::rates() const {
  if (known_rates)
    return *known_rates;
  // Fitted to the spectra of a periodic line of equal cells, for degrees 1 to 6.
  const double spacing = batches.element.degree * (batches.element.degree + 1);
  const double of_convection = 0.33 * spacing + 1.5;
  const double of_diffusion = 0.4 * spacing * spacing + 12;
  double of_cells = 0;
  std::array<double, 2> sums = {0, std::reduce(owned(volumes).begin(), owned(volumes).end())};
  const auto survey = [&](const std::size_t first, const std::span<const double> weights) {
    std::array<const double *, 3> convection = {};
    std::array<const double *, 3> diffusion = {};
    for (int d = 0; d < model.dimension; ++d) {
      convection[d] = terms.convection[d].empty() ? nullptr : &terms.convection[d][first];
      diffusion[d] = terms.diffusion[d][d].empty() ? nullptr : &terms.diffusion[d][d][first];
    }
    const auto [stiffness, crossings] =
        survey_rates(weights.size(), convection, diffusion, &masses[first], weights.data(),
                     of_convection, of_diffusion);
    of_cells = std::max(of_cells, stiffness);
    sums[0] += crossings;
  };
  if (batches.n_batches > 0) {
    // The copies that fill the last batch would make the mean depend on the ranks.
    const std::span<const double> weights = motion.places.volumes;
    const std::size_t last = batches.size() - batches.batch_size();
    NodeArray of_last(weights.begin() + static_cast<std::ptrdiff_t>(last), weights.end());
    for (int lane = batches.n_cells_in(batches.n_batches - 1); lane < n_lanes; ++lane)
      batches.write(lane, {}, of_last);
    survey(0, weights.first(last));
    survey(last, of_last);
  }

  const auto largest_per_mass = [&](const NodeVector &vector, const double factor) {
    double most = 0;
    for (std::size_t node = 0; node < owned(vector).size(); ++node)
      if (mass[node] > 0 && factor * vector[node] > most * mass[node])
        most = factor * vector[node] / mass[node];
    return most;
  };
  // Where the capacity vanishes, a node is stiffer than its own coefficients show.
  if (!model.capacity.traits.uniform)
    of_cells = std::max(of_cells, largest_per_mass(batches.assemble(terms.diagonal()), 2));
  std::array largest = {
      of_cells, largest_per_mass(reaction, 1), largest_per_mass(reaction, -1),
      std::max(largest_per_mass(boundary.transfer, 1), largest_per_mass(boundary.transfer, -1)),
      largest_growth};
  global_max(model.communicator, largest);
  global_sum(model.communicator, sums);
  const auto [of_terms, decay, growth, transfer, given_growth] = largest;
  // Hanging nodes pass on negative weights, and so may make a decay look like growth.
  return known_rates.emplace(Rates{of_terms + std::max(decay, growth) + transfer, sums[0] / sums[1],
                                   std::clamp(given_growth, 0.0, growth)});
}

double NodalEquation::norm(const NodeVector &u) const {
  return std::sqrt(global_sum(model.communicator, weighted_square(owned(volumes), u.data())));
}

double NodalEquation::mass_of(const NodeVector &u) const {
  double sum = 0;
  for (std::int32_t node = 0; node < space.numbering.n_owned; ++node)
    sum += mass_at(node) * u[node];
  return sum;
}

double NodalEquation::loss_at(const std::int32_t node) const {
  const auto at = [&](const NodeVector &vector) { return vector.empty() ? 0 : vector[node]; };
  return diagonal[node] + at(convection_sums) / 2 + at(plain_sums);
}

bool NodalEquation::needs_residual() const {
  return !clocks.empty() || model.conditions.may_hold(Condition::value);
}

MassFluxes NodalEquation::fluxes(const NodeVector &u, const NodeVector &residual) const {
  const auto total = [&](const NodeVector &vector) {
    return std::reduce(owned(vector).begin(), owned(vector).end());
  };
  const auto times_u = [&](const NodeVector &vector) {
    return sum_of_products(owned(vector), u.data());
  };
  const double outflow = times_u(boundary.outflow);
  const double on_closed = times_u(boundary.closed_plain_sums);
  const double of_source = total(source);
  MassFluxes rates = {total(load) - of_source - outflow - times_u(boundary.transfer) -
                          times_u(plain_sums) + on_closed,
                      of_source, -times_u(reaction),
                      model.conservative ? 0 : outflow - times_u(convection_sums) - on_closed};
  // What holds a node at its given value comes through the boundary.
  for (const std::int32_t node : boundary.fixed.nodes)
    if (node < space.numbering.n_owned)
      rates.boundary -= residual[node] * (clocks.empty() ? 1 : clocks[node]);
  // So does what a node misses before it has entered.
  for (std::size_t node = 0; node < owned(clocks).size(); ++node)
    if (const double missed = 1 - clocks[node]; missed != 0) {
      const double gained = source.empty() ? 0 : source[node];
      const double lost = reaction.empty() ? 0 : reaction[node] * u[node];
      rates.add(-missed, {residual[node] - gained + lost, gained, -lost});
    }
  return rates;
}

} // namespace adelm
