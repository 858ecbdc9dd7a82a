#include <adelm/collocation/nodal_boundary.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/walls.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// The Péclet number of a cell beyond which degree 6 holds a layer at an outlet worse than if it
/// ignored it.
constexpr double most_resolved_peclet = 30;
/// The velocity is read just inside the cells, where the flow along a wall may seem to enter.
constexpr double inset_over_rounding = 1e4;

/// A node of a face, exactly in the boundary, where a formula such as x < 1 differs from just
/// inside. Nodes of the boundary move only on a box.
Point on_face(const NodeBatches &batches, const std::size_t cell, const int face,
              std::size_t number, Point inside) {
  constexpr double inset_along_face = 1e-10;
  const Space &space = batches.space;
  if (space.model.is_box) {
    const Region &box = space.model.geometry->bounding_box();
    inside[face / 2] = (face % 2 == 0 ? box.lower : box.upper)[face / 2];
    return inside;
  }
  const std::vector<double> &nodes = batches.element.nodes;
  Point xi = {};
  for (int d = 0; d < space.model.dimension; ++d) {
    xi[d] = d == face / 2
                ? face % 2
                : std::clamp(nodes[number % nodes.size()], inset_along_face, 1 - inset_along_face);
    number /= d == face / 2 ? 1 : nodes.size();
  }
  return space.map.point(space.cell(cell), xi);
}

} // namespace

NodalBoundary::NodalBoundary(const NodeBatches &batches, const Motion &motion,
                             const NodalFields &fields)
    : batches(batches), model(batches.space.model), motion(motion), fields(fields),
      n_per_face(batches.element.n_nodes / (batches.element.degree + 1)) {
  const Space &space = batches.space;
  const int n = batches.element.degree + 1;
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    for (int number = 0; number < 2 * model.dimension; ++number) {
      const int id = space.map.boundary_id(space.cell(c), number);
      if (id < 0 || !motion.stays_in_boundary(c, number))
        continue;
      faces.push_back({c,
                       number,
                       id,
                       space.map.geometry.facet_slack(space.cell(c).tree, number),
                       is_closed(model, id),
                       {model.conditions.at(id, false), model.conditions.at(id, true)}});
      const int stride = power(n, number / 2);
      for (int i = 0; i < static_cast<int>(n_per_face); ++i)
        nodes.push_back(
            {batches.at(c, i % stride + number % 2 * (n - 1) * stride + i / stride * stride * n)});
    }
}

NodeVector NodalBoundary::assemble(const std::vector<double> &values) const {
  NodeVector sums = batches.space.zero_vector();
  for (std::size_t i = 0; i < values.size(); ++i)
    batches.space.add(batches.nodes[nodes[i].place], values[i], sums);
  batches.space.numbering.compress(sums);
  return sums;
}

std::vector<double> NodalBoundary::at_nodes(const NodeArray &array) const {
  std::vector<double> values(array.empty() ? 0 : nodes.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = array[nodes[i].place];
  return values;
}

std::vector<double> NodalBoundary::read(const Coefficient &field, const Condition condition,
                                        const bool is_coefficient) const {
  std::vector<double> values(nodes.size());
  if (field.traits.zero || !model.conditions.may_hold(condition))
    return values;
  const NodePlaces &places = motion.places;
  std::vector<std::size_t> chosen;
  PointList x;
  std::vector<double> times;
  std::vector<int> ids;
  for (std::size_t i = 0; i < nodes.size(); ++i)
    if (nodes[i].condition == condition) {
      chosen.push_back(i);
      x.push_back(field.traits.continuous ? places.x[nodes[i].place]
                                          : on_face(batches, face_of(i).cell, face_of(i).number,
                                                    i % n_per_face, places.x[nodes[i].place]));
      times.push_back(places.own_times.empty() ? places.time : places.own_times[nodes[i].place]);
      ids.push_back(face_of(i).id);
    }
  std::vector<double> found(chosen.size());
  const Points points = {x.size(), x.read(), places.time,
                         places.own_times.empty() ? nullptr : times.data(), ids.data()};
  model.with_fields([&] {
    field.evaluate(points, found.data());
    for (std::size_t i = 0; is_coefficient && i < found.size(); ++i)
      if (found[i] < 0)
        field.refuse("is negative", points, i);
  });
  for (std::size_t i = 0; i < chosen.size(); ++i)
    values[chosen[i]] = found[i];
  if (model.dimension == 1 ||
      !(is_coefficient ? fields.displaces_jumps_of(field) : fields.needs_projection(field)))
    return values;

  std::vector<std::size_t> firsts;
  std::vector<CellPart> parts;
  found.clear();
  for (std::size_t first = 0; first < nodes.size(); first += n_per_face)
    if (std::ranges::all_of(std::span(nodes).subspan(first, n_per_face),
                            [&](const Node &node) { return node.condition == condition; })) {
      firsts.push_back(first);
      parts.push_back({batches.cell(face_of(first).cell), face_of(first).number});
      found.insert(found.end(), &values[first], &values[first] + n_per_face);
    }
  if (!is_coefficient)
    project_rough_parts(batches.space, parts, fields.function_of(field), fields.reading.accuracy,
                        found);
  const Grid face(model.dimension - 1, batches.element.nodes);
  for (std::size_t i = 0; i < firsts.size(); ++i) {
    if (is_coefficient)
      displace_jumps(face.counts, 1, &found[i * n_per_face]);
    std::copy_n(&found[i * n_per_face], n_per_face, &values[firsts[i]]);
  }
  return values;
}

void NodalBoundary::update_conditions(const std::vector<std::vector<double>> &velocity,
                                      const NodeArray &masses, TransportTerms &terms) {
  const auto value_of = [](const NodeArray &array, const std::size_t place) {
    return array.empty() ? 0 : array[place];
  };
  const auto flow_at = [&](const std::size_t i) {
    Point flow = {};
    for (std::size_t d = 0; d < velocity.size(); ++d)
      flow[d] = value_of(velocity[d], i);
    return flow;
  };
  double speed = model.length() * model.metric({})[1] / std::max(model.duration(), 1e-300);
  speed = model.steady ? 0 : speed;
  double square = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i)
    square = std::max(square, dot(flow_at(i), flow_at(i)));
  speed = inset_over_rounding * std::max(speed, std::sqrt(global_max(model.communicator, square)));

  const double end_weight = batches.element.node_weights[0];
  std::vector<double> outflows(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    Node &node = nodes[i];
    const Face &face = face_of(i);
    const int d = face.number / 2;
    const double sign = face.number % 2 == 0 ? -1 : 1;
    Point normal = {};
    for (int j = 0; j < model.dimension; ++j)
      normal[j] = sign * value_of(motion.places.inverse[d][j], node.place);
    const double length = std::sqrt(dot(normal, normal));
    for (double &component : normal)
      component /= length;
    node.weight = masses[node.place] * length / end_weight;
    const double outward = sign * value_of(terms.convection[d], node.place);
    outflows[i] = face.is_closed ? 0 : outward / end_weight;

    const bool is_given = face.conditions[0] == Condition::value;
    const bool enters = is_inflow(flow_at(i), normal, is_given ? 0 : face.slack, speed);
    node.enters = enters;
    node.condition = face.conditions[enters ? 1 : 0];
    const double diffusion = value_of(terms.diffusion[d][d], node.place);
    node.layer_peclet = 0;
    if (node.condition == Condition::value && !enters) {
      if (diffusion == 0)
        node.condition = Condition::none;
      else if (outward > most_resolved_peclet * diffusion)
        node.layer_peclet = outward / diffusion;
    }
  }

  // Where flow enters and u is not given, only diffusion keeps the problem well posed. On a cell
  // that does not resolve it, the condition is also used to take the inflow out of the equation.
  std::vector<double> transfers = read(model.transfer_coefficient, Condition::flux, true);
  std::array<NodeArray, 3> of_closed;
  terms.plain_convection = {};
  free_inlets.clear();
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    Node &node = nodes[i];
    transfers[i] *= node.weight;
    if (model.total_flux && node.condition == Condition::flux)
      transfers[i] -= outflows[i];
    const Face &face = face_of(i);
    const int d = face.number / 2;
    const double flow = value_of(terms.convection[d], node.place);
    const double inward = face.number % 2 == 0 ? flow : -flow;
    const double diffusion = value_of(terms.diffusion[d][d], node.place);
    if (node.condition == Condition::value || (face.is_closed && model.conservative) ||
        inward * end_weight <= diffusion || inward <= 2 * end_weight * transfers[i])
      continue;
    for (NodeArray *array : {&terms.plain_convection[d], face.is_closed ? &of_closed[d] : nullptr})
      if (array != nullptr) {
        array->resize(batches.size());
        (*array)[node.place] -= flow;
      }
    if (node.enters && !face.is_closed) {
      free_inlets.push_back({node.place, face.cell, face.number, 0, diffusion / inward,
                             motion.places.volumes[node.place] / end_weight});
      // In a skewed cell, or with a tensor, the condition also holds the slopes along the face.
      for (int j = 0; j < model.dimension; ++j)
        if (const double cross =
                value_of(terms.diffusion[std::max(d, j)][std::min(d, j)], node.place);
            j != d && cross != 0 && diffusion > 0) {
          terms.plain_convection[j].resize(batches.size());
          terms.plain_convection[j][node.place] -= flow * cross / diffusion;
        }
    }
    const double factor = diffusion > 0 ? 1 + inward * end_weight / diffusion : 1;
    node.weight *= factor;
    transfers[i] *= factor;
  }
  outflow = assemble(outflows);
  transfer = model.total_flux || !model.transfer_coefficient.traits.zero ? assemble(transfers)
                                                                         : NodeVector();
  if (!model.closed_boundaries.empty()) {
    NodeArray sums;
    for (int d = 0; d < model.dimension; ++d)
      batches.add_along(d, batches.element.node_slopes.transposed(), of_closed[d], sums);
    closed_plain_sums = batches.assemble(sums);
  }
}

void NodalBoundary::update_data() {
  std::vector<double> fluxes = read(model.boundary_flux, Condition::flux, false);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    fluxes[i] *= nodes[i].weight;
  load = model.boundary_flux.traits.zero ? NodeVector() : assemble(fluxes);

  layers.clear();
  if (!model.conditions.may_hold(Condition::value))
    return;
  const std::vector<double> values = read(model.boundary_value, Condition::value, false);
  GivenValues given(batches.space);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    if (const Node &node = nodes[i]; node.layer_peclet > 0)
      layers.push_back({node.place, face_of(i).cell, face_of(i).number, values[i],
                        1 / node.layer_peclet,
                        motion.places.volumes[node.place] /
                            (2 * batches.element.node_weights[0] * node.layer_peclet)});
    else if (node.condition == Condition::value)
      given.add(batches.nodes[node.place], values[i], node.weight);
  if (on_any_rank(model.communicator, !last_given || given != *last_given)) {
    fixed = given.finish();
    last_given.emplace(std::move(given));
  }
}

} // namespace adelm
