#include <adelm/meshing/mesh_limits.h>

#include <adelm/errors.h>
#include <adelm/mesh/cell.h>
#include <adelm/mesh/triangulation.h>
#include <adelm/parallel/memory.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// A coarse mesh may bring this many unknowns before its degree is lowered.
constexpr double unknowns_of_coarse_mesh = 5e4;

/// A generous count of what a cell holds at the peak of a step.
double bytes_per_cell(const Model &model, const Settings &settings, const Element &element) {
  constexpr double of_triangulation = 1500;
  const bool has_twins = settings.error_control == Settings::ErrorControl::tolerance &&
                         (model.has_diffusion() || model.steady);
  if (has_twins || settings.frame == Settings::Frame::fixed)
    return of_triangulation + 8.0 * (has_twins ? 110 : 70) * element.n_nodes;
  const bool is_general = !model.geometry->is_cartesian() || model.geographic ||
                          !model.diffusivity.traits.uniform || model.diffusivity.n_components > 1;
  const int per_point = 1 + (is_general ? 3 + 3 * model.dimension : 0);
  const int per_node = model.has_diffusion() ? 16 : 12;
  return of_triangulation + 8.0 * (per_point * element.n_points + per_node * element.n_nodes);
}

/// Cells much smaller than this cannot be told apart from their neighbours.
int level_of_rounding(const Model &model) {
  const Region &box = model.geometry->bounding_box();
  double share = 0;
  for (int d = 0; d < model.dimension; ++d)
    share =
        std::max(share, std::max(std::abs(box.lower[d]), std::abs(box.upper[d])) / model.extent(d));
  share *= 1e-13 * std::pow(model.geometry->n_trees(), 1.0 / model.dimension);
  return std::max(0, -std::ilogb(share) - 1);
}

} // namespace

MeshLimits::MeshLimits(const Model &model, const Settings &settings, const int degree)
    : finest_level(std::min({Triangulation::most_levels(model.dimension), level_of_rounding(model),
                             settings.maximum_refinement.value_or(deepest_level(1))})),
      may_cut(model.is_box && !settings.initial_refinement && !settings.maximum_refinement &&
              settings.error_control == Settings::ErrorControl::tolerance) {
  const int dimension = model.dimension;
  const double cells_in_memory = available_memory(model.communicator) /
                                 bytes_per_cell(model, settings, Element::of(dimension, degree));
  // A run that chooses its own mesh leaves half of the memory to others.
  double cells = std::exp2(std::floor(2 * std::log2(cells_in_memory / 2)) / 2);
  if (settings.maximum_unknowns) {
    const double per_side =
        std::pow(static_cast<double>(*settings.maximum_unknowns), 1.0 / dimension);
    cells = std::min(cells_in_memory, 0.95 * std::pow((per_side - 1) / degree, dimension));
  }
  most_cells = static_cast<std::int64_t>(std::min(cells, 1e15));

  const auto n_cells = [&](const int level) {
    return std::ldexp(model.geometry->n_trees(), dimension * level);
  };
  const double wanted =
      dimension == 1 ? 16 : power(degree >= (dimension == 2 ? 4 : 3) ? 4 : 8, dimension);
  while (n_cells(coarsest_level) < wanted && coarsest_level < finest_level &&
         n_cells(coarsest_level + 1) <= cells)
    ++coarsest_level;
  initial_level = settings.initial_refinement.value_or(coarsest_level);

  if (initial_level > finest_level)
    throw InputError(
        fmt::format("Method/Initial refinement: {} is above the maximum refinement, {}.",
                    initial_level, finest_level));
  const double unknowns = n_cells(initial_level) * power(degree, dimension);
  if (n_cells(initial_level) > cells_in_memory)
    throw InputError(fmt::format("Method/Initial refinement: level {} gives {:.3g} unknowns, but "
                                 "the memory holds about {:.3g}.",
                                 initial_level, unknowns,
                                 cells_in_memory * power(degree, dimension)));
  if (settings.initial_refinement && settings.maximum_unknowns &&
      unknowns > static_cast<double>(*settings.maximum_unknowns))
    throw InputError(fmt::format(
        "Method/Initial refinement: level {} gives more unknowns than Method/Maximum unknowns.",
        initial_level));
}

int degree_for_coarse_mesh(const Model &model, const int wanted, const int least) {
  const double affordable =
      std::pow(unknowns_of_coarse_mesh / model.geometry->n_trees(), 1.0 / model.dimension);
  return std::max(least, std::min(wanted, static_cast<int>(affordable)));
}

} // namespace adelm
