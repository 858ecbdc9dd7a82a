#include <adelm/meshing/mesh_builder.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

/// Continuity costs about this factor on the squared error of the best polynomials.
constexpr double cost_of_continuity = 1.5;
/// New planes mean new samples in all cells, so they must save half of the cells, unless the mesh
/// is to be solved on with diffusion.
constexpr double slab_preference = 0.5;
constexpr double slab_preference_with_diffusion = 2.5;
/// A cell with less than this share of the mean error can do without the split at kinks, which
/// catches the waves that plain quadrature lets grow once they come near the mean.
constexpr double share_without_split = 0.02;

} // namespace

MeshBuilder::MeshBuilder(Context &context, const StepPlan &plan, Witnesses carried,
                         SharedCells coarsest, const MeshLimits &given_limits, Budget budget,
                         Cuts kept)
    : witnesses(std::move(carried)),
      sampler(std::in_place, context, plan, coarsest->shared_geometry()), mesh(std::move(coarsest)),
      context(context), limits(given_limits), budget(std::move(budget)),
      refinement(context.model, limits, context.spaces,
                 {plan.element->degree + 1, false,
                  context.model.dimension == 1 ? 0
                  : context.model.has_diffusion() && plan.step() > 0
                      ? slab_preference_with_diffusion
                      : slab_preference},
                 std::move(kept)) {
  const Timings::Scope scope(context.timings, "mesh");
  meet_demands();
  build();
}

void MeshBuilder::for_each_witness(
    const int depth, const std::function<void(std::size_t, const Witness &)> &visit) const {
  for (const Witness &witness : witnesses.within(*mesh.list, mesh.list->finest_level() + depth))
    visit(mesh.list->find(witness.key), witness);
}

void MeshBuilder::meet_demands() {
  for (;;) {
    const std::vector<Cell> &cells = mesh.list->cells();
    std::vector<std::int8_t> flags(cells.size());
    for_each_witness(0, [&](const std::size_t c, const Witness &witness) {
      if (cells[c].level < std::min(witness.demanded_level, limits.finest_level))
        flags[c] = 1;
    });
    if (!on_any_rank(context.model.communicator, std::ranges::count(flags, 1) > 0))
      return;
    SharedCells finer = mesh.list->split(flags);
    if (finer->n_global_cells() > limits.most_cells / 2 ||
        !fits_limit(finer, limits, context.spaces))
      return;
    change_to(std::move(finer));
  }
}

void MeshBuilder::sample_new_cells() {
  std::vector<Sampler::Job> jobs;
  std::vector<std::size_t> job_of_cell(mesh.samples.size());
  for (std::size_t c = 0; c < mesh.samples.size(); ++c)
    if (!mesh.samples[c].is_sampled()) {
      job_of_cell[c] = jobs.size();
      jobs.push_back({&mesh.samples[c]});
    }
  for_each_witness(1, [&](const std::size_t c, const Witness &witness) {
    CellSamples &samples = mesh.samples[c];
    const Cell &cell = samples.cell;
    if (samples.is_sampled() || witness.seen_from_level <= cell.level)
      return;
    samples.is_coarsened = samples.is_coarsened || witness.old_level > cell.level;
    Probe probe = {{}, witness.volume};
    for (int d = 0; d < context.model.dimension; ++d)
      probe.xi[d] = std::clamp(witness.xi[d] / cell.size() - static_cast<double>(cell.index[d]),
                               1e-4, 1 - 1e-4);
    jobs[job_of_cell[c]].probes.push_back(probe);
  });
  sampler->sample(jobs);
}

void MeshBuilder::change_to(SharedCells next) {
  if (!next->geometry().has_trees_of(*sampler->geometry))
    sampler.emplace(context, StepPlan(plan()), next->shared_geometry());
  mesh.change_to(std::move(next));
}

bool MeshBuilder::take(const Refinement &next) {
  if (next.limit != Limit::none)
    limit = next.limit;
  if (next.mesh)
    change_to(next.mesh);
  return next.mesh != nullptr;
}

bool MeshBuilder::refine(const std::span<const double> indicators, const double goal) {
  const Timings::Scope scope(context.timings, "mesh");
  if (!take(refine_largest(*mesh.list, indicators, goal, limits, context.spaces)))
    return false;
  build();
  finish();
  return true;
}

// What diffusion will damp within the step need not be resolved, if only it is put in its place.
CellError MeshBuilder::error_of(const CellSamples &cell) const {
  const int dimension = context.model.dimension;
  const double wave_number = std::numbers::pi * plan().element->degree;
  CellError error;
  for (int d = 0; d < dimension; ++d) {
    const double damping =
        1 + wave_number * wave_number * cell.diffusion.side_rates[d] * plan().step();
    error.squares[d] = cell.size.volume * (cost_of_continuity * cell.fit.roughness.tail *
                                               cell.fit.roughness.shares[d] / (damping * damping) +
                                           cell.fit.missed / dimension);
  }
  return error;
}

void MeshBuilder::build() {
  for (std::vector<CellError> errors;; errors.clear()) {
    sample_new_cells();
    std::array<double, 3> squares = {};
    for (const CellSamples &cell : mesh.samples) {
      squares[0] += cell.size.volume * cell.fit.square;
      squares[1] += cell.size.volume * cell.errors.rough;
      squares[2] += errors.emplace_back(error_of(cell)).sum() / cost_of_continuity;
    }
    global_sum(context.model.communicator, squares);
    norm = std::sqrt(squares[0]);
    carried_error = std::sqrt(squares[1]);
    foreseen_error = std::sqrt(squares[2]);
    allowed = budget(norm, carried_error);
    if (!take(refinement.finer(*mesh.list, errors, allowed)))
      return;
  }
}

void MeshBuilder::finish() {
  const Timings::Scope scope(context.timings, "mesh");
  for (SharedCells balanced; mesh.list != balanced; build())
    change_to(balanced = context.spaces.balanced(mesh.list));

  sampler->check_paths(mesh.samples);
  if (plan().splits_at_kinks && plan().element->degree >= 3) {
    const double slight = share_without_split * std::min(allowed, foreseen_error * foreseen_error) /
                          static_cast<double>(mesh.list->n_global_cells());
    for (CellSamples &cell : mesh.samples)
      if (cell.size.volume * cell.fit.roughness.tail < slight)
        cell.is_finished = true;
  }
  mesh.complete(*sampler);
}

} // namespace adelm
