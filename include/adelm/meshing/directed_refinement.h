#pragma once

#include <adelm/meshing/refinement.h>

namespace adelm {

/// The error of a cell, by the direction along which finer cells would remove it.
struct CellError {
  double sum() const { return squares[0] + squares[1] + squares[2]; }

  /// Squared L2 norms.
  Point squares = {};
  /// See Spectrum::decay.
  Point decay = {};
  /// From −1 to 1: how clearly the error lies at the lower or the upper end of the cell.
  Point lean = {};
  /// If not zero, it is a layer of this share of the cell.
  Point depth = {};
};

/// Plans meshes from the errors of the cells. On a box it moves the planes between the trees, which
/// stretches cells, for as long as that takes fewer cells than splitting single ones. All is
/// collective.
class DirectedRefinement {
public:
  struct Style {
    /// Where the solution is smooth, errors fall with this power of the size of the cells.
    int order = 1;
    /// If false, cells are only halved.
    bool is_bold = false;
    /// So many cells in slabs cost as much as one that has hanging nodes.
    double slab_preference = 1;
    /// If not zero, slabs that are thinner than they need be are merged, up to these widths.
    Point widest = {};
  };

  /// The `kept` planes never move.
  DirectedRefinement(const Model &model, const MeshLimits &limits, Spaces &spaces,
                     const Style &style, Cuts kept)
      : model(model), limits(limits), spaces(spaces), style(style), kept(std::move(kept)) {}

  /// A mesh on which the errors should sum to `allowed`, or a step towards it.
  Refinement finer(const CellList &mesh, std::span<const CellError> errors, double allowed) const;
  /// A mesh on which they should grow to that at most. No cell gets coarser than `coarsest` has it.
  SharedCells coarser(const CellList &mesh, std::span<const CellError> errors, double allowed,
                      const CellList &coarsest) const;

  /// With as many more planes as diffusion needs between thin and wide slabs.
  Cuts graded(Cuts cuts) const;
  /// The cells of a box with other trees: those that were split are about as large again.
  SharedCells with_cuts(const CellList &mesh, const Cuts &cuts) const;

private:
  struct SlabErrors;
  SlabErrors errors_of_slabs(const CellList &mesh, std::span<const CellError> errors) const;
  Cuts finer_cuts(const Cuts &cuts, const SlabErrors &slabs, double allowed, bool may_merge) const;
  /// The cells to be had instead of those above a threshold.
  std::vector<Cell> wanted_cells(const CellList &mesh, std::span<const CellError> errors,
                                 double threshold) const;
  double order_for(double decay) const;

  const Model &model;
  const MeshLimits &limits;
  Spaces &spaces;
  const Style style;
  const Cuts kept;
};

} // namespace adelm
