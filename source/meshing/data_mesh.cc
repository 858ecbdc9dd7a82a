#include <adelm/meshing/data_mesh.h>

#include <adelm/mesh/box.h>
#include <adelm/meshing/slabs.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/data_in_time.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Data with more breaks than this are left to refinement, which only finds those that matter.
constexpr double most_trees_for_breaks = 4096;
/// What is narrow leaves a narrow trail, which slabs follow better than split cells. By dimension.
constexpr std::array<double, 4> slab_preference = {1, 100, 8, 25};
/// The nodes of a cell lie at most this over their degree apart.
constexpr double widest_gap = 1.5;

} // namespace

Cuts DataMesh::given_planes() const {
  Cuts planes;
  for (int d = 0; limits.may_cut && d < model.dimension; ++d)
    if (model.geometry->has_given_cuts(d))
      planes[d] = (*model.geometry->cuts())[d];
  return planes;
}

Cuts DataMesh::planes_of_data(const Interval span, const bool with_initial_value) const {
  Cuts planes = given_planes();
  if (!limits.may_cut)
    return planes;
  const auto add = [&](const Coefficient &field, const Region &region) {
    for (int d = 0; !field.traits.uniform && d < model.dimension; ++d)
      std::ranges::copy(field.evaluator->breaks(d, region), std::back_inserter(planes[d]));
  };
  Region region = model.geometry->bounding_box();
  region.time = inner_part(span);
  for (const Coefficient *field :
       {&model.velocity, &model.diffusivity, &model.reaction, &model.source, &model.capacity})
    add(*field, region);
  for (const int id : model.geometry->boundary_ids()) {
    Region side = region;
    side.boundary_id = id;
    side.lower[id / 2] = side.upper[id / 2] = (id % 2 == 0 ? region.lower : region.upper)[id / 2];
    if (model.conditions.may_hold(id, Condition::value))
      add(model.boundary_value, side);
    if (model.conditions.may_hold(id, Condition::flux))
      for (const Coefficient *field : {&model.boundary_flux, &model.transfer_coefficient})
        add(*field, side);
  }
  region.time = {model.start_time, model.start_time};
  if (with_initial_value)
    add(model.initial_value, region);

  double n_trees = 1;
  for (int d = 0; d < model.dimension; ++d) {
    for (const PointRate &source : model.point_sources)
      planes[d].push_back(source.position[d]);
    std::ranges::sort(planes[d]);
    planes[d].erase(std::unique(planes[d].begin(), planes[d].end()), planes[d].end());
    n_trees *= static_cast<double>(planes[d].size() + 1);
  }
  return n_trees <= std::min(most_trees_for_breaks, static_cast<double>(limits.most_cells) / 8)
             ? planes
             : given_planes();
}

SharedCells DataMesh::coarsest(const Point &n_slabs) const {
  if (limits.may_cut) {
    const Cuts given = given_planes();
    Cuts cuts;
    double n_trees = 1;
    for (int d = 0; d < model.dimension; ++d) {
      const double wanted = std::round(n_slabs[d]);
      const double n_given = std::max(static_cast<double>(given[d].size()) - 1, 1.0);
      const double per_given = std::ceil(wanted / n_given);
      const Region &box = model.geometry->bounding_box();
      cuts[d] = with_planes(
          even_cuts(box.lower[d], box.upper[d], static_cast<int>(n_given * per_given)), given[d]);
      n_trees *= n_given * per_given;
    }
    if (n_trees <= static_cast<double>(limits.most_cells))
      return CellList::uniform(make_box(cuts, model.dimension, model.periodic), model.communicator,
                               0);
  }
  return CellList::uniform(model.geometry, model.communicator, limits.initial_level);
}

Refinement DataMesh::resolving(SharedCells mesh, const Cuts &planes, const Interval span,
                               const bool with_initial_value, const int degree) const {
  const DirectedRefinement refinement(model, limits, context.spaces,
                                      {degree, false, slab_preference[model.dimension]}, planes);
  if (const Cuts *old = mesh->geometry().cuts(); old != nullptr && limits.may_cut) {
    Cuts cuts;
    for (int d = 0; d < model.dimension; ++d)
      cuts[d] = with_planes((*old)[d], planes[d]);
    if (cuts = refinement.graded(cuts); cuts != *old)
      if (SharedCells plan = refinement.with_cuts(*mesh, cuts);
          fits_limit(plan, limits, context.spaces))
        mesh = std::move(plan);
  }

  PointList positions;
  std::vector<Point> widths;
  for (const auto *list : {&context.scales.places, &context.scales.initial_places})
    for (const NarrowPlace &place : *list)
      if (list == &context.scales.places
              ? place.lifetime.lower <= span.upper && span.lower <= place.lifetime.upper
              : with_initial_value) {
        positions.push_back(model.geometry->nearest_inside(place.position));
        widths.push_back(place.widths);
      }
  std::vector<int> trees(widths.size());
  PointList xi = positions;
  while (!widths.empty()) {
    const CellMap map(model, mesh->geometry());
    mesh->geometry().locate(trees.size(), positions.read(), trees.data(), xi.write());
    std::vector<CellError> errors(mesh->cells().size());
    for (std::size_t i = 0; i < trees.size(); ++i) {
      const Key key =
          key_of(model.dimension, std::max(trees[i], 0), trees[i] >= 0 ? xi[i] : Point{});
      if (trees[i] < 0 || mesh->owner(key) != this_rank(model.communicator))
        continue;
      const std::size_t c = mesh->find(key);
      const Point sides = map.size(mesh->cells()[c]).sides;
      const Point metres = model.metric(positions[i]);
      Point lengths = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
      for (int d = 0; d < model.dimension; ++d)
        lengths[d] = widths[i][d] * metres[d];
      for (int d = 0; d < model.dimension; ++d)
        if (widest_gap * sides[d] >
            degree * (map.geometry.is_cartesian() ? lengths[d] : std::ranges::min(lengths)))
          errors[c].squares[d] = 1;
    }
    Refinement next = refinement.finer(*mesh, errors, 0.1);
    if (!next.mesh)
      return {std::move(mesh), next.limit};
    mesh = std::move(next.mesh);
  }
  return {std::move(mesh)};
}

} // namespace adelm
