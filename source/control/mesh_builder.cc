#include <adelm/control/mesh_builder.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Continuity costs about this factor on the squared error of the best polynomials.
constexpr double cost_of_continuity = 1.5;

} // namespace

MeshBuilder::MeshBuilder(Context &context, const StepPlan &plan, Witnesses carried,
                         std::shared_ptr<const Forest> coarsest, const MeshLimits &limits,
                         const double time_to_output, Budget budget)
    : sampler(context, plan), mesh(std::move(coarsest)), context(context),
      witnesses(std::move(carried)), limits(limits), time_to_output(time_to_output),
      budget(std::move(budget)) {
  const Timings::Scope scope(context.timings, "mesh");
  meet_demands();
  build();
}

void MeshBuilder::for_each_witness(
    const int depth, const std::function<void(std::size_t, const Witness &)> &visit) const {
  const std::vector<Cell> &cells = mesh.forest->cells();
  int finest = 0;
  for (const Cell &cell : cells)
    finest = std::max(finest, cell.level);
  finest = static_cast<int>(global_max(context.model.communicator, finest));
  std::size_t c = 0;
  for (const Witness &witness : witnesses.within(*mesh.forest, finest + depth)) {
    while (!cells[c].contains(context.model.dimension, witness.key))
      ++c;
    visit(c, witness);
  }
}

void MeshBuilder::meet_demands() {
  for (;;) {
    const std::vector<Cell> &cells = mesh.forest->cells();
    std::vector<std::int8_t> flags(cells.size());
    for_each_witness(0, [&](const std::size_t c, const Witness &witness) {
      if (cells[c].level < std::min(witness.demanded_level, limits.finest_level))
        flags[c] = 1;
    });
    if (!on_any_rank(context.model.communicator, std::ranges::count(flags, 1) > 0))
      return;
    auto finer = std::make_shared<Forest>(*mesh.forest);
    finer->adapt(flags);
    if (finer->n_global_cells() > limits.most_cells / 2)
      return;
    mesh.change_to(std::move(finer));
  }
}

void MeshBuilder::sample_new_cells() {
  std::vector<Sampler::Job> jobs;
  std::vector<std::size_t> job_of_cell(mesh.samples.size());
  for (std::size_t c = 0; c < mesh.samples.size(); ++c)
    if (mesh.samples[c].n_points == 0) {
      job_of_cell[c] = jobs.size();
      jobs.push_back({&mesh.samples[c]});
    }
  for_each_witness(1, [&](const std::size_t c, const Witness &witness) {
    CellSamples &samples = mesh.samples[c];
    const Cell &cell = samples.cell;
    if (samples.n_points > 0 || witness.seen_from_level <= cell.level)
      return;
    samples.is_coarsened = samples.is_coarsened || witness.old_level > cell.level;
    Probe probe = {{}, witness.volume};
    for (int d = 0; d < context.model.dimension; ++d)
      probe.xi[d] = std::clamp(witness.xi[d] / cell.size() - static_cast<double>(cell.index[d]),
                               1e-4, 1 - 1e-4);
    jobs[job_of_cell[c]].probes.push_back(probe);
  });
  sampler.sample(jobs);
}

bool MeshBuilder::take(const Refinement &refinement) {
  if (refinement.limit != Limit::none)
    limit = refinement.limit;
  if (refinement.forest)
    mesh.change_to(refinement.forest);
  return refinement.forest != nullptr;
}

bool MeshBuilder::refine(const std::span<const double> indicators, const double allowed) {
  const Timings::Scope scope(context.timings, "mesh");
  if (!take(refine_largest(*mesh.forest, indicators, allowed, limits)))
    return false;
  build();
  return true;
}

void MeshBuilder::build() {
  for (std::vector<double> indicators;;) {
    sample_new_cells();
    std::array<double, 3> squares = {};
    for (const CellSamples &cell : mesh.samples) {
      const ErrorDecay left = decay(cell);
      squares[0] += cell.size.volume * cell.square;
      squares[1] +=
          cell.size.volume * cell.rough_error * std::pow(left.in_step * left.until_output, 2);
      squares[2] += cell.size.volume * cell.roughness.tail;
    }
    global_sum(context.model.communicator, squares);
    norm = std::sqrt(squares[0]);
    carried_error = std::sqrt(squares[1]);
    foreseen_error = std::sqrt(squares[2]);
    const SpaceAllowance allowance = budget(norm, carried_error);

    // Aliasing asks for finer cells only as far as finer quadrature cannot remove it.
    const double beyond_quadrature = std::ldexp(1.0, -2 * sampler.deepest_patch());
    const double exchange_rate = allowance.aliasing > 0 ? allowance.aim / allowance.aliasing : 0;
    indicators.clear();
    for (const CellSamples &cell : mesh.samples) {
      const ErrorDecay left = decay(cell);
      const double own = cost_of_continuity * cell.roughness.tail + cell.missed;
      const double misplaced =
          cell.missed + (cell.is_finished ? 0 : beyond_quadrature * cell.roughness.aliased);
      indicators.push_back(cell.size.volume *
                           (own * std::pow(left.in_solve * left.until_output, 2) +
                            exchange_rate * misplaced * std::pow(left.of_misplaced_mass, 2)));
    }
    if (!take(refine_largest(*mesh.forest, indicators, allowance.aim, limits)))
      return finish_cells(allowance);
  }
}

void MeshBuilder::finish_cells(const SpaceAllowance &allowance) {
  const auto weight = [&](const CellSamples &cell) {
    return cell.size.volume * std::pow(decay(cell).of_misplaced_mass, 2);
  };
  const auto total = [&](const auto &of_cell) {
    double sum = 0;
    for (const CellSamples &cell : mesh.samples)
      sum += of_cell(cell.roughness.aliased * weight(cell));
    return global_sum(context.model.communicator, sum);
  };
  if (limit == Limit::none && allowance.aliasing > 0 &&
      total([](double aliased) { return aliased; }) > allowance.aliasing) {
    // The largest share for each cell with which all stay within the allowance.
    double share = std::exp2(std::ilogb(allowance.aliasing));
    while (total([&](double aliased) { return std::min(aliased, share); }) > allowance.aliasing)
      share /= 4;
    for (CellSamples &cell : mesh.samples)
      if (!cell.is_finished && cell.roughness.aliased * weight(cell) > share)
        cell.aliasing_goal = share / weight(cell);
  }
  sampler.check_paths(mesh.samples);
  // Waves that plain quadrature lets grow are caught by the split once they come near the mean.
  if (sampler.plan.splits_at_kinks && sampler.plan.element->degree >= 3) {
    const double slight = 0.02 * std::min(allowance.aim, foreseen_error * foreseen_error) /
                          static_cast<double>(mesh.forest->n_global_cells());
    for (CellSamples &cell : mesh.samples)
      if (cell.aliasing_goal == 0 && cell.size.volume * cell.roughness.tail < slight)
        cell.is_finished = true;
  }
  mesh.complete(sampler);
}

} // namespace adelm
