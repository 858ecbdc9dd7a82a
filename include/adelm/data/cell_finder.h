#pragma once

#include <adelm/mesh/tree_locator.h>

namespace adelm {

/// A place on the rim of a mesh.
struct RimPlace {
  int cell = 0;
  std::array<double, 2> xi = {};
  /// From the point that it is nearest to, in widths of the cells there.
  double distance = 0;
};

/// A box in the coordinates of one cell.
struct CellPart {
  int cell;
  std::array<Interval, 2> xi;
};

/// Finds points and boxes in the cells of DataCells::mesh, and the nearest places for those
/// outside.
class CellFinder {
public:
  /// There must be a cell.
  explicit CellFinder(CoarseMesh cells);
  CellFinder(const CellFinder &) = delete;

  RimPlace nearest_on_rim(const Point &x) const;
  bool rim_meets(const Bounds &box) const;

  /// Appends a part of the cell that holds all that the box has of it, if that is any.
  void add_part_in(int cell, const Bounds &box, std::vector<CellPart> &parts) const;
  /// Appends the parts of the rim that may be nearest to a point of the box outside the cells, up
  /// to so many widths of cells away. False if there is surely no such point.
  bool add_rim_near(const Bounds &box, double widths, std::vector<CellPart> &parts) const;

  Bounds bounds_of(int cell) const;
  /// The cell's area over its extent in y, and over that in x.
  std::array<double, 2> widths_of(int cell) const;

  /// Only the mesh and the neighbours are set.
  const Trees trees;
  const TreeLocator<2> locator;

private:
  struct Edge {
    int cell;
    int face;
    Point from;
    Point step;
    /// Of the cells at its ends.
    std::array<double, 2> widths;
  };

  std::vector<Edge> find_rim() const;
  BoxTree sort_rim() const;

  std::vector<Edge> rim;
  BoxTree rim_tree;
  double widest_at_rim = 0;
};

} // namespace adelm
