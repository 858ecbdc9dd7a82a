#pragma once

#include <adelm/control/energy_indicators.h>

#include <memory>

namespace adelm {

struct Coarsening {
  /// Null if no cells were merged.
  SharedCells mesh;
  /// ζ = ‖U − I_H U‖² + k|||U − I_H U|||² on the cells that result.
  CellIndicator zeta;
};

/// Collective. Merges the families with the least ζ, as long as its sum stays within `allowed`. The
/// result does not depend on the partition.
Coarsening coarsen_least(const EnergyTrial &trial, Spaces &spaces, double allowed,
                         int coarsest_level);

} // namespace adelm
