#pragma once

#include <adelm/mesh/cell_list.h>

#include <utility>

namespace dealii {
template <int dim, int spacedim>
class Triangulation;
} // namespace dealii

namespace adelm {

/// Turns the cells of a 2D or 3D mesh so that neighbours give each edge one direction, as deal.II
/// needs. False, with nothing changed, if no such turns exist.
bool orient_cells(CoarseMesh &mesh);

/// deal.II's distributed triangulation of a domain; in 1D, a serial one. Its vertices are those of
/// Geometry::trees(), and only the geometry's map tells where the cells are. All is collective.
class Triangulation {
public:
  /// Of the coarse mesh.
  Triangulation(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator);
  ~Triangulation();

  /// Becomes the coarsest 2:1 balanced mesh that is nowhere coarser than a plan on the same trees.
  void match(const CellList &plan);

  /// The locally owned cells.
  const SharedCells &cells() const { return record; }
  /// deal.II's level and index of each of these.
  const std::vector<std::pair<int, int>> &handles() const { return cell_handles; }
  /// The trees in the order in which p4est visits them.
  std::vector<int> order_of_trees() const;

  template <int dim>
  dealii::Triangulation<dim, dim> &get() const;

  /// Of deal.II and p4est.
  static int most_levels(int dimension);

private:
  void create();
  /// +1 splits a cell, and −1 merges it with its siblings.
  void adapt(std::span<const std::int8_t> flags);
  void record_cells();

  struct Holder;
  const std::shared_ptr<const Geometry> geometry;
  MPI_Comm communicator;
  std::unique_ptr<Holder> holder;
  std::shared_ptr<const std::vector<int>> place_of_tree;
  SharedCells record;
  std::vector<std::pair<int, int>> cell_handles;
};

} // namespace adelm
