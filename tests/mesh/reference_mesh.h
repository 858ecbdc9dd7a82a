#pragma once

#include <adelm/mesh/cell_list.h>
#include <adelm/problem/point_list.h>

namespace adelm {

/// The same jobs done by deal.II alone, on a distributed triangulation of all ranks. Every function
/// but cells() is collective.
class ReferenceMesh {
public:
  using CellFunction = std::function<double(const Cell &, const Point &unit)>;

  virtual ~ReferenceMesh() = default;

  /// Those of this rank.
  virtual std::vector<Cell> cells() const = 0;
  /// One flag for each of cells(): positive to split it.
  virtual void adapt(std::span<const std::int8_t> flags) = 0;

  /// Interpolates with discontinuous elements.
  virtual void set_field(int degree, const CellFunction &function) = 0;
  /// By RemotePointEvaluation; NaN for a point that it does not find.
  virtual std::vector<double> values_at(const PointList &points) const = 0;
};

/// Keeps MPI and deal.II running while it lives.
std::shared_ptr<void> start_deal_ii(int &argc, char **&argv);

/// For multilinear trees in 2D and 3D, without periodicity.
std::unique_ptr<ReferenceMesh> make_reference_mesh(const Geometry &geometry);

} // namespace adelm
