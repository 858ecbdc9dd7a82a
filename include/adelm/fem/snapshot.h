#pragma once

#include <adelm/mesh/cell_list.h>
#include <adelm/problem/point_list.h>

#include <array>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

namespace adelm {

/// Points, as cells of a snapshot and coordinates in [−1, 1] within them.
struct Places {
  /// −1 for a point outside the domain.
  std::vector<std::int32_t> cell;
  PointList local;
};

/// A finished solution: polynomials on a list of cells, read-only once filled. Cells of other
/// ranks are fetched when a point falls into them, so the work stays with the rank that asks.
class Snapshot {
public:
  /// What is kept of each cell besides its polynomials.
  struct Notes {
    double xi = 0;
    double eta = 0;
    double zeta = 0;
    /// Mean squares of the error gathered so far: on the scale of the mesh, and broader.
    double rough_error = 0;
    double smooth_error = 0;
  };
  static constexpr int n_notes = 5;

  /// All zero.
  Snapshot(SharedCells mesh, int degree);

  const SharedCells mesh;
  const int dimension;
  const int degree;
  /// Values are clipped to these.
  std::array<double, 2> bounds = {-std::numeric_limits<double>::infinity(),
                                  std::numeric_limits<double>::infinity()};

  /// Of the monomials on [−1, 1]^d, with the power of x running fastest. The cells of this rank
  /// have their numbers in the list.
  double *coefficients(std::size_t cell);
  const double *coefficients(std::size_t cell) const;
  Notes notes(std::size_t cell) const;
  void set_notes(std::size_t cell, const Notes &notes);

  /// The notes and coefficients of a cell, as they are stored.
  std::span<double> record(std::size_t cell);
  std::span<const double> record(std::size_t cell) const;

  /// Collective. Finds the cells of points, wherever they are.
  void find(const PointList &points, Places &places) const;
  /// Points outside the domain get NaN.
  void evaluate(const Places &places, double *values) const;

  /// Collective. For a few scattered points: they travel to their owners, and no cell is fetched.
  std::vector<double> values_at(const PointList &points) const;

private:
  void insert(const Cell &cell, std::int32_t number) const;
  void descend(Places &places, std::span<const std::uint32_t> points,
               std::vector<std::uint32_t> &missing) const;
  void fetch(const std::vector<Key> &keys) const;

  const std::size_t n_coefficients;
  const std::size_t record_size;
  /// The records of this rank's cells, then those fetched.
  mutable std::vector<double> records;
  /// The roots, then blocks of children: the index of a block, ~number of a cell, or 0 if unknown.
  mutable std::vector<std::int32_t> nodes;
};

} // namespace adelm
