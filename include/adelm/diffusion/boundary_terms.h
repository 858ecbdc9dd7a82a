#pragma once

#include <adelm/fem/given_values.h>

#include <cstdint>
#include <vector>

namespace adelm {

/// The boundary conditions of the diffusion problem at one time. Without diffusion there are none:
/// the paths alone bring in the boundary values.
class BoundaryTerms {
public:
  /// A face of a cell in a boundary with a condition. Its arrays run over its quadrature points,
  /// and are zero where a condition does not hold.
  struct Face {
    std::size_t cell;
    int number;
    /// The weights of the quadrature rule where u is given, and its values.
    std::vector<double> value_weights;
    std::vector<double> values;
    /// g and α of ε ∂u/∂n + α u = g, times m and the weights. A total flux lowers α by b·n.
    std::vector<double> fluxes;
    std::vector<double> transfers;
  };

  /// Collective. The time must be held. If `wanted` is false, there are no terms.
  BoundaryTerms(const Space &space, double time, bool wanted);

  /// The values at a face's points, from those at the nodes of its cell.
  void trace(const Face &face, const CellArray &at_nodes, CellArray &at_points) const;
  /// Adds the transpose of trace() to a vector.
  void add_tested(const Face &face, const double *at_points, NodeVector &vector) const;

  FixedNodes fixed;
  std::vector<Face> faces;

private:
  /// Points of a face, with the area per unit of the reference face and the condition at each.
  struct FacePoints {
    PointList points;
    std::vector<double> areas;
    std::vector<Condition> conditions;
    /// b·n, if the condition depends on it.
    std::vector<double> outflows;
  };

  FacePoints survey(const Cell &cell, int face, const std::vector<double> &places) const;
  /// Zero where the condition does not hold, as the field need not be defined there.
  std::vector<double> evaluate(const Coefficient &field, Condition condition, int id,
                               const FacePoints &where) const;
  void add_face(std::size_t c, int number, int id);
  void fix_nodes(std::size_t c, int number, int id, GivenValues &given) const;

  const Space &space;
  const Model &model;
  double time;
  double typical_speed = 0;
};

} // namespace adelm
