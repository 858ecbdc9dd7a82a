#include <adelm/diffusion/boundary_terms.h>

#include <adelm/problem/capacity.h>
#include <adelm/problem/survey.h>
#include <adelm/problem/walls.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace adelm {

BoundaryTerms::BoundaryTerms(const Space &space, const double time, const bool wanted)
    : space(space), model(space.model), time(time) {
  if (!wanted || !model.has_diffusion())
    return;
  const PointList survey = survey_points(model, 16);
  PointList flow = survey;
  std::optional<GivenValues> given;
  model.with_fields([&] {
    model.velocity.evaluate(survey.at_time(time), flow.write().data());
    for (std::size_t i = 0; i < flow.size(); ++i)
      typical_speed = std::max(typical_speed, std::sqrt(dot(flow[i], flow[i])));
    faces.clear();
    given.emplace(space);
    for (std::size_t c = 0; c < space.n_cells(); ++c)
      for (int number = 0; number < 2 * model.dimension; ++number) {
        const int id = space.map.boundary_id(space.cell(c), number);
        if (id < 0)
          continue;
        add_face(c, number, id);
        if (model.conditions.may_hold(id, Condition::value))
          fix_nodes(c, number, id, *given);
      }
  });

  fixed = given->finish();
}

BoundaryTerms::FacePoints BoundaryTerms::survey(const Cell &cell, const int face,
                                                const std::vector<double> &places) const {
  const int id = space.map.boundary_id(cell, face);
  const Grid grid = Grid(model.dimension, places).with(face / 2, face % 2);
  FacePoints result;
  space.map.append_points(cell, grid, result.points);
  const auto [normals, areas] = space.map.face_metric(cell, face, grid);
  result.areas = areas;
  const bool flow_decides = model.total_flux || is_sealed(model, id) ||
                            model.conditions.at(id, true) != model.conditions.at(id, false);
  PointList flow;
  if (flow_decides) {
    flow.resize(grid.size());
    model.velocity.evaluate(result.points.at_time(time), flow.write().data());
  }
  for (int i = 0; i < grid.size(); ++i) {
    const bool inflow =
        flow_decides && is_inflow(flow[i], normals[i],
                                  space.map.geometry.facet_slack(cell.tree, face), typical_speed);
    result.outflows.push_back(flow_decides ? dot(flow[i], normals[i]) : 0);
    result.conditions.push_back(model.conditions.at(id, inflow));
  }
  return result;
}

std::vector<double> BoundaryTerms::evaluate(const Coefficient &field, const Condition condition,
                                            const int id, const FacePoints &where) const {
  const std::size_t n = where.points.size();
  std::vector<double> values(n);
  if (field.traits.zero)
    return values;
  if (static_cast<std::size_t>(std::ranges::count(where.conditions, condition)) == n) {
    const std::vector<int> ids(n, id);
    field.evaluate({n, where.points.read(), time, nullptr, ids.data()}, values.data());
    return values;
  }
  for (std::size_t i = 0; i < n; ++i)
    if (where.conditions[i] == condition)
      field.evaluate({1, where.points.read(i), time, nullptr, &id}, &values[i]);
  return values;
}

void BoundaryTerms::add_face(const std::size_t c, const int number, const int id) {
  if (!model.conditions.may_hold(id, Condition::value) &&
      !model.conditions.may_hold(id, Condition::flux) && !is_sealed(model, id))
    return;
  const Element &element = space.element;
  FacePoints where = survey(space.cell(c), number, element.points);
  const std::size_t n = where.points.size();
  for (std::size_t i = 0; i < n; ++i) // The first points of a cell have the weights of a face.
    where.areas[i] *= element.weights[i] / element.line_weights[0];

  Face face = {c, number, {}, {}, {}, {}};
  if (std::ranges::count(where.conditions, Condition::value) > 0) {
    face.values = evaluate(model.boundary_value, Condition::value, id, where);
    for (std::size_t i = 0; i < n; ++i)
      face.value_weights.push_back(where.conditions[i] == Condition::value ? where.areas[i] : 0);
  }
  if (std::ranges::count(where.conditions, Condition::flux) > 0 || is_sealed(model, id)) {
    face.fluxes = evaluate(model.boundary_flux, Condition::flux, id, where);
    face.transfers = evaluate(model.transfer_coefficient, Condition::flux, id, where);
    const std::vector<double> capacity = capacities(model, where.points.at_time(time));
    for (std::size_t i = 0; i < n; ++i) {
      if (face.transfers[i] < 0)
        model.transfer_coefficient.refuse("is negative", where.points.at_time(time), i);
      if (is_sealed(model, id) || (model.total_flux && where.conditions[i] == Condition::flux))
        face.transfers[i] -= where.outflows[i];
      face.fluxes[i] *= capacity[i] * where.areas[i];
      face.transfers[i] *= capacity[i] * where.areas[i];
    }
  }
  if (!face.values.empty() || !face.fluxes.empty())
    faces.push_back(std::move(face));
}

// Where two boundaries meet, a node takes the mean of their values.
void BoundaryTerms::fix_nodes(const std::size_t c, const int number, const int id,
                              GivenValues &given) const {
  const int n = space.element.degree + 1;
  const int stride = power(n, number / 2);
  const FacePoints where = survey(space.cell(c), number, space.element.nodes);
  const std::vector<double> values = evaluate(model.boundary_value, Condition::value, id, where);
  for (int i = 0; i < static_cast<int>(values.size()); ++i) {
    const int slot = i % stride + number % 2 * (n - 1) * stride + i / stride * stride * n;
    const std::int32_t node = space.nodes(c)[slot];
    const std::vector<double> &weights = space.element.node_weights;
    if (where.conditions[i] == Condition::value)
      given.add(node, values[i],
                space.numbering.masters(node).empty() ? 1 : weights[i % n] * weights[i / n]);
  }
}

void BoundaryTerms::trace(const Face &face, const CellArray &at_nodes, CellArray &at_points) const {
  const Element &element = space.element;
  transform(element.dimension, face.number / 2, element.to_end[face.number % 2], element.values,
            at_nodes.data(), at_points);
}

void BoundaryTerms::add_tested(const Face &face, const double *at_points,
                               NodeVector &vector) const {
  const Element &element = space.element;
  CellArray tested;
  transform(element.dimension, face.number / 2, element.test_end[face.number % 2],
            element.test_values, at_points, tested);
  space.add(face.cell, tested, vector);
}

} // namespace adelm
