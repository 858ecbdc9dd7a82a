#pragma once

#include <adelm/mesh/geometry.h>
#include <adelm/problem.h>

#include <map>

namespace adelm {

enum class Condition { none, value, flux };

/// Which condition holds on each boundary, where flow enters and where it does not.
class BoundaryConditions {
public:
  BoundaryConditions() = default;
  /// Throws InputError for unknown names, and for a boundary that is given both conditions.
  /// `inflow` does not apply to closed boundaries.
  BoundaryConditions(const Problem &problem, const Geometry &geometry,
                     const std::vector<int> &closed_boundaries = {});

  Condition at(const int id, const bool inflow) const { return table.at(id)[inflow ? 1 : 0]; }
  bool may_hold(const int id, const Condition condition) const {
    return at(id, false) == condition || at(id, true) == condition;
  }
  bool may_hold(Condition condition) const;

private:
  std::map<int, std::array<Condition, 2>> table;
};

/// True if b·n < 0 by more than a faceted wall explains, or rounding in a flow of this speed.
bool is_inflow(const Point &velocity, const Point &normal, double facet_slack, double speed);

} // namespace adelm
