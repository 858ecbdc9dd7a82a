#pragma once

#include <adelm/mesh/cell.h>
#include <adelm/mesh/geometry.h>

#include <memory>
#include <span>
#include <vector>

namespace adelm {

class CellList;
using SharedCells = std::shared_ptr<const CellList>;

/// Cells that cover the domain, as a plain list that is spread over the ranks along a space-filling
/// curve. It is the plan for a Triangulation, or the record of one. In 1D there is one rank.
class CellList {
public:
  /// Collective. The cells of this rank, along the curve. That visits the trees by their numbers,
  /// unless `place_of_tree` gives another order.
  CellList(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator, std::vector<Cell> cells,
           std::shared_ptr<const std::vector<int>> place_of_tree = nullptr);

  /// Collective.
  static SharedCells uniform(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator,
                             int level);

  const Geometry &geometry() const { return *domain; }
  const std::shared_ptr<const Geometry> &shared_geometry() const { return domain; }
  MPI_Comm communicator() const { return ranks; }
  const std::vector<Cell> &cells() const { return own_cells; }
  std::int64_t n_global_cells() const { return n_cells; }
  int finest_level() const { return finest; }

  int owner(const Key &key) const;
  /// The number of the cell that holds a key of this rank.
  std::size_t find(const Key &key) const;

  /// Collective. Splits the cells with a positive flag, and deals out all cells evenly.
  SharedCells split(std::span<const std::int8_t> flags) const;
  /// Collective. Splits cells until none is coarser than a wanted cell within it. Any rank may want
  /// any cells.
  SharedCells split_to(std::span<const Cell> wanted) const;
  /// Collective. For any cells: the level of the list at their first corner.
  std::vector<int> levels_at(std::span<const Cell> others) const;
  /// Collective. True for the same cells in the same places.
  bool equals(const CellList &other) const;

private:
  Key along_curve(const Key &key) const {
    return {places ? (*places)[key.tree] : key.tree, key.morton};
  }

  std::shared_ptr<const Geometry> domain;
  MPI_Comm ranks;
  std::vector<Cell> own_cells;
  std::shared_ptr<const std::vector<int>> places;
  /// Along the curve: of each cell, and of the first cell of each rank. A rank without cells
  /// repeats the key of the next.
  std::vector<Key> keys;
  std::vector<Key> first_keys;
  std::int64_t n_cells = 0;
  int finest = 0;
};

} // namespace adelm
