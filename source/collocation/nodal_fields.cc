#include <adelm/collocation/nodal_fields.h>

#include <adelm/errors.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/nearby_values.h>

#include <algorithm>

namespace adelm {

std::vector<NodeArray> NodalFields::evaluate(const Coefficient &field, const Check &check) const {
  std::vector<NodeArray> values(field.n_components);
  if (field.traits.zero)
    return values;
  Points points = motion.places.points();
  if (field.traits.steady)
    points.times = nullptr;
  if (field.traits.uniform && points.times == nullptr)
    points.size = std::min<std::size_t>(points.size, 1);
  std::array<double *, 9> components = {};
  for (int c = 0; c < field.n_components; ++c) {
    values[c].resize(points.size);
    components[c] = values[c].data();
  }
  model.with_fields([&] {
    evaluate_nearby(model, field, points, components.data());
    if (check)
      check(points, components.data());
  });
  for (NodeArray &component : values)
    if (std::ranges::all_of(component, [](const double value) { return value == 0; }))
      component.clear();
    else
      component.resize(batches.size(), double{component[0]});
  return values;
}

void NodalFields::displace(const Coefficient &field, NodeArray &values) const {
  const Grid grid(model.dimension, batches.element.nodes);
  for (std::size_t slot = 0;
       displaces_jumps_of(field) && !values.empty() && slot < batches.n_slots(); ++slot)
    displace_jumps(grid.counts, n_lanes, &values[batches.at(slot, 0)]);
}

std::vector<NodeArray> NodalFields::coefficient(const Coefficient &field) const {
  std::vector<NodeArray> values = evaluate(field);
  for (NodeArray &component : values)
    displace(field, component);
  return values;
}

NodeArray NodalFields::capacity() const {
  // It may vanish on the boundary, and rounding may take it below zero there.
  constexpr double least_share = 1e-14;
  double largest = 0;
  NodeArray values = evaluate(model.capacity, [&](const Points &points, const double *const *m) {
    for (std::size_t i = 0; i < points.size; ++i)
      largest = std::max(largest, m[0][i]);
    for (std::size_t i = 0; i < points.size; ++i)
      if (m[0][i] < -1e-9 * largest && motion.stands())
        model.capacity.refuse("is negative", points, i);
  })[0];
  largest = global_max(model.communicator, largest);
  if (largest == 0)
    throw InputError("Capacity: it is zero in the whole domain, and must be positive.");
  values.resize(batches.size());
  for (double &value : values)
    value = std::max(value, least_share * largest);
  displace(model.capacity, values);
  return values;
}

std::vector<NodeArray> NodalFields::diffusivity() const {
  std::vector<NodeArray> values =
      evaluate(model.diffusivity, [&](const Points &points, const double *const *entries) {
        if (motion.stands() || model.diffusivity.traits.uniform)
          check_diffusivity(model, points, entries);
      });
  for (std::size_t c = 0; c < values.size(); c += model.dimension + 1) {
    for (double &value : values[c]) // A node that moves may stray a little out of the domain.
      value = std::max(value, 0.0);
    displace(model.diffusivity, values[c]);
  }
  return values;
}

NodeArray NodalFields::source() const {
  NodeArray values = std::move(evaluate(model.source)[0]);
  if (needs_projection(model.source)) {
    values.resize(batches.size());
    project_rough_cells(batches, function_of(model.source), reading.accuracy, values);
  }
  return values;
}

// What is continuous converges quickly anyway, and is not worth projecting at every stage.
bool NodalFields::needs_projection(const Coefficient &field) const {
  return motion.stands() && !field.traits.uniform &&
         (field.traits.steady || !field.traits.continuous);
}

DataFunction NodalFields::function_of(const Coefficient &field) const {
  return [this, &field](const PartPoints &batch, double *values) {
    const Points points = {batch.points.size(), batch.points.read(), motion.places.time, nullptr,
                           batch.boundary_ids.data()};
    model.with_fields([&] { field.evaluate(points, values); });
  };
}

} // namespace adelm
