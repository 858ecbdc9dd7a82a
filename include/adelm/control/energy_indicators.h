#pragma once

#include <adelm/diffusion/step_equation.h>
#include <adelm/meshing/mesh_builder.h>

#include <vector>

namespace adelm {

/// An indicator of Hu, Lee, Xu and Zhang: a part for each cell of this rank, and the sum over all.
struct CellIndicator {
  CellIndicator() = default;
  /// Collective.
  CellIndicator(MPI_Comm communicator, std::vector<double> parts);

  std::vector<double> of_cell;
  double total = 0;
};

/// The solution of a plan on one mesh, with the paper's indicators. All is collective.
class EnergyTrial {
public:
  /// The mesh must be sampled, and must stay as it is while the trial is in use.
  EnergyTrial(Context &context, const StepPlan &plan, const SampledMesh &mesh);

  /// ξ = |||U − P|||²/(2k), where P is the projection of Ũ that has the boundary values of U.
  CellIndicator characteristic_xi() const;
  /// |||U − Uⁿ⁻¹|||²/(2k).
  CellIndicator eulerian_xi() const;
  /// The root mean square over the step of ‖f along the paths − f_h‖, which bounds its mean.
  double source_deviation() const;
  /// h²‖f_h − δ + ∇·(ε∇U)‖²/ε + ε Σ h‖jump of ∂ₙU‖², with k for h²/ε where ε = 0.
  CellIndicator eta() const;
  /// ‖u − U‖² for the initial plan.
  CellIndicator initial_error() const;

  const StepPlan &plan;
  const std::shared_ptr<const Space> shared_space;
  const Space &space;
  const StepEquation equation;
  const StepEquation::Solution solution;
  const std::shared_ptr<Snapshot> snapshot;

private:
  /// |||U − other|||²/(2k), with the Robin terms.
  CellIndicator xi(const NodeVector &other) const;
  /// ‖α(z − U) + ∇·(ε∇U)‖² on a cell, and what has been found between its points.
  double residual(std::size_t c) const;
  /// A function at the points of all cells, one cell after the other.
  std::vector<double>
  at_all_points(const std::function<void(const PointList &, double *)> &evaluate) const;

  Context &context;
};

} // namespace adelm
