#pragma once

#include <adelm/data/data_set.h>
#include <adelm/mesh/box_tree.h>
#include <adelm/mesh/coarse_mesh.h>

#include <map>

namespace adelm {

/// Of cells around a region. Every rank holds all of them.
std::size_t cell_limit();

/// The cells of a curved grid or a mesh around a region, with values at nodes in them.
class DataCells {
public:
  virtual ~DataCells() = default;

  /// Turns what the windows hold, with none missing, into the values at the nodes, with the
  /// component running fastest.
  virtual std::vector<double> at_nodes(const std::vector<std::vector<double>> &read) const = 0;
  /// Where a value of a component's window lies, roughly. NaN if it has no place.
  virtual Point place_of(int component, std::size_t index) const = 0;

  /// Convex quadrilaterals. A triangle has the same vertex as its third and fourth corner.
  CoarseMesh mesh;
  /// Along each side, a cell has so many parts, on each of which the field is bilinear.
  int n_parts = 1;
  /// (n_parts + 1)² for each cell, in lexicographic order.
  std::vector<int> nodes;
  std::size_t n_nodes = 0;
  /// What is read of each component.
  std::vector<Window> windows;
  /// Of all that the file has.
  Bounds extent;
  /// The cells end at a coast, and not only at the edge of the data.
  bool has_coast = false;
};

/// Throws InputError if there are too many. There may be none.
std::unique_ptr<DataCells> cells_of_curved_grid(const DataSet &set, const Region &region);
std::unique_ptr<DataCells> cells_of_mesh(const DataSet &set, const Region &region);

/// Puts the positions of a file where a region has them: longitudes match up to whole turns.
class Placer {
public:
  Placer(const Region &region, bool in_degrees);

  /// Within half a turn of the region's middle.
  Point place(double x, double y) const;

  /// Calls `take` with each copy of a polygon that comes near the region. Its corners are given
  /// as in the file, and are moved for the call.
  template <typename Take>
  void for_each_copy(std::span<Point> corners, const Take &take) const {
    if (!join_up(corners))
      return;
    for (int turn = -n_more_turns; turn <= n_more_turns; ++turn)
      if (is_near(corners, turn)) {
        move(corners, turn);
        take();
        move(corners, -turn);
      }
  }

private:
  bool join_up(std::span<Point> corners) const;
  bool is_near(std::span<const Point> corners, int turn) const;
  static void move(std::span<Point> corners, int turn);

  Region region;
  bool in_degrees;
  int n_more_turns;
};

/// Adds cells to a mesh, which share the vertices that have the same number and place.
class CellCollector {
public:
  CellCollector(CoarseMesh &mesh, std::size_t n_numbers, std::string name);

  /// The corners are in lexicographic order. Throws InputError at the limit.
  void add(const std::array<std::size_t, 4> &numbers, const std::array<Point, 4> &corners);
  int vertex(std::size_t number, const Point &place);
  /// Throws InputError unless one more cell is within the limit.
  void require_room(std::size_t n_cells) const;

private:
  CoarseMesh &mesh;
  std::string name;
  std::size_t limit = cell_limit();
  std::vector<int> vertices;
  /// For places a turn from those.
  std::map<std::pair<std::size_t, long>, int> further_vertices;
};

} // namespace adelm
