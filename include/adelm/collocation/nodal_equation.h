#pragma once

#include <adelm/collocation/nodal_boundary.h>
#include <adelm/collocation/outlet_flux.h>
#include <adelm/fem/point_sources.h>
#include <adelm/problem/mass_fluxes.h>

namespace adelm {

/// The whole equation at the nodes of a mesh, which may move, by Gauss-Lobatto collocation:
///   M u′ + A u = F,  or  (M u)′ + A u = F  in the conservative form,
/// with M diagonal and u given at some nodes. Vectors count at the owned nodes alone.
class NodalEquation {
public:
  /// Rates of the cells, for choosing a time integrator.
  struct Rates {
    /// Bounds the eigenvalues of M⁻¹A.
    double stiffness = 0;
    /// How often the flow crosses a cell, in the mean.
    double crossing = 0;
    /// The largest −c.
    double growth = 0;
  };

  /// Collective.
  NodalEquation(const NodeBatches &batches, Motion &motion, const DataReading &reading);

  /// Collective. Goes to the start of a span in which no field jumps; it must be held.
  void begin(Interval span);
  /// Collective. To a time of that span.
  void go_to(double time);
  /// Collective. For nodes that follow the flow, at the start of the span.
  void open_outlets(const PathMotion &paths, const NodeArray &start);

  /// Within the span.
  bool has_steady_mass() const { return !changes.mass; }
  bool has_steady_matrix() const { return !changes.matrix(); }
  bool is_steady() const { return !changes.matrix() && !changes.source && !changes.data; }
  bool is_symmetric() const { return model.velocity.traits.zero || motion.follows_flow(); }

  /// Collective. A·in, also in the rows of fixed nodes. The ghosts of `in` are overwritten.
  void multiply(NodeVector &in, NodeVector &out) const;
  /// Collective. F − A u, likewise.
  void find_residual(NodeVector &u, NodeVector &residual) const;
  /// What A has on its diagonal besides terms that vanish on constants.
  NodeVector advective_diagonal() const;
  /// Collective.
  const Rates &rates() const;
  /// Collective. In L2, on the mesh itself.
  double norm(const NodeVector &u) const;

  /// This rank's part of the mass, and of its rates. These leave out the change of the fixed nodes,
  /// and need the residual F − A u, which may be empty unless needs_residual().
  double mass_of(const NodeVector &u) const;
  MassFluxes fluxes(const NodeVector &u, const NodeVector &residual) const;
  bool needs_residual() const;
  /// The rate at which a unit value at a free node takes mass away.
  double loss_at(std::int32_t node) const;
  /// The mass of a unit value at a node.
  double mass_at(const std::int32_t node) const {
    return clocks.empty() ? mass[node] : mass[node] * clocks[node];
  }

  std::span<const double> owned(const NodeVector &vector) const {
    return std::span(vector).first(vector.empty() ? 0 : space.numbering.n_owned);
  }

  const NodeBatches &batches;
  const Space &space;
  const Model &model;
  Motion &motion;
  const NodalFields fields;
  TransportTerms terms;
  NodalBoundary boundary;
  std::optional<OutletFlux> outlets;
  /// M at the nodes of the cells, without the clocks.
  NodeArray masses;
  /// M, F, and what A has on its diagonal besides the terms.
  NodeVector mass;
  NodeVector load;
  NodeVector diagonal;
  /// Of the nodes of the mesh itself.
  const NodeVector volumes;
  /// The mean of m.
  double density = 1;
  /// Grows whenever M, A or the set of fixed nodes changes.
  std::int64_t version = 0;

private:
  struct Changes {
    bool matrix() const { return mass || diffusion || convection || reaction || transfer; }
    bool mass = true;
    bool diffusion = true;
    bool convection = true;
    bool reaction = true;
    bool transfer = true;
    bool source = true;
    bool data = true;
  };

  /// What the velocity gives: itself on the boundary, β by direction, and the column sums.
  using FlowArrays = std::vector<std::vector<double>>;

  /// The parts that depend on a field for which `is_steady` is false.
  Changes changes_by(const std::function<bool(const Coefficient &)> &is_steady) const;
  void update(const Changes &parts);
  void update_mass();
  void update_diffusion();
  FlowArrays flow_arrays() const;
  void update_convection();
  void update_diagonal();
  void update_load(bool source_changes);

  const PointSources points;
  Interval inner_span;
  double present = 0;
  Changes changes;
  /// By component, on the boundary.
  std::vector<std::vector<double>> velocity;
  /// If they are linear within the span: at its ends.
  std::array<FlowArrays, 2> flow_at_ends;
  /// Empty if zero: the column sums of β_i v ∂_i u and of the κ, then m c and m f.
  NodeVector convection_sums;
  NodeVector plain_sums;
  NodeVector reaction;
  NodeVector source;
  /// The largest −c on this rank.
  double largest_growth = 0;
  /// Motion::clocks at the owned nodes.
  NodeVector clocks;
  mutable std::optional<Rates> known_rates;
};

} // namespace adelm
