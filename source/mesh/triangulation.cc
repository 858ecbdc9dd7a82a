#include <adelm/mesh/trees.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

namespace adelm {
namespace {

void keep_connectivity(Trees &trees, const p4est_connectivity &c) {
  trees.connectivity_2d.reset(
      p4est_connectivity_new_copy(
          c.num_vertices, c.num_trees, c.num_corners, c.vertices, c.tree_to_vertex, c.tree_to_tree,
          c.tree_to_face, c.tree_to_corner, c.ctt_offset, c.corner_to_tree, c.corner_to_corner),
      p4est_connectivity_destroy);
}

void keep_connectivity(Trees &trees, const p8est_connectivity &c) {
  trees.connectivity_3d.reset(
      p8est_connectivity_new_copy(
          c.num_vertices, c.num_trees, c.num_edges, c.num_corners, c.vertices, c.tree_to_vertex,
          c.tree_to_tree, c.tree_to_face, c.tree_to_edge, c.ett_offset, c.edge_to_tree,
          c.edge_to_edge, c.tree_to_corner, c.ctt_offset, c.corner_to_tree, c.corner_to_corner),
      p8est_connectivity_destroy);
}

/// Where deal.II finds no such order it stays silent, and then gives p4est a wrong connectivity.
template <int dim>
bool have_one_direction_per_edge(const std::vector<dealii::CellData<dim>> &cells) {
  std::vector<std::pair<unsigned, unsigned>> edges;
  for (const auto &cell : cells)
    for (int bit = 1; bit < 1 << dim; bit *= 2)
      for (int corner = 0; corner < 1 << dim; ++corner)
        if ((corner & bit) == 0)
          edges.emplace_back(cell.vertices[corner], cell.vertices[corner | bit]);
  std::ranges::sort(edges);
  return std::ranges::none_of(edges, [&](const auto &edge) {
    return std::ranges::binary_search(edges, std::pair(edge.second, edge.first));
  });
}

template <int dim>
bool triangulate(Trees &trees, const std::span<const PeriodicPair> periodic_pairs) {
  using Triangulation = dealii::parallel::distributed::Triangulation<dim>;
  CoarseMesh &mesh = trees.mesh;
  std::vector<dealii::Point<dim>> vertices(mesh.vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v)
    for (int d = 0; d < dim; ++d)
      vertices[v][d] = mesh.vertices[v][d];
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::copy_n(mesh.cells[c].begin(), 1 << dim, cells[c].vertices.begin());
  dealii::GridTools::consistently_order_cells(cells);
  if (dim == 3 && !have_one_direction_per_edge(cells))
    return false;

  Triangulation triangulation(MPI_COMM_SELF);
  triangulation.create_triangulation(vertices, cells, {});
  const auto cell_at = [&](const int index) {
    return typename Triangulation::cell_iterator(&triangulation, 0, index);
  };
  std::vector<dealii::GridTools::PeriodicFacePair<typename Triangulation::cell_iterator>> pairs;
  for (const PeriodicPair &pair : periodic_pairs) {
    const unsigned face = 2 * pair.direction;
    pairs.push_back({{cell_at(pair.lower_cell), cell_at(pair.upper_cell)},
                     {face, face + 1},
                     /*standard orientation*/ 1,
                     dealii::FullMatrix<double>()});
  }
  if (!pairs.empty())
    triangulation.add_periodicity(pairs);

  const auto &cell_of_tree = triangulation.get_p4est_tree_to_coarse_cell_permutation();
  for (std::size_t tree = 0; tree < cells.size(); ++tree)
    std::ranges::copy(cells[cell_of_tree[tree]].vertices, mesh.cells[tree].begin());
  keep_connectivity(trees, *triangulation.get_p4est()->connectivity);
  return true;
}

} // namespace

bool triangulate(Trees &trees, const std::span<const PeriodicPair> periodic_pairs) {
  // A host that starts MPI without deal.II has not yet told p4est to be silent.
  if (p4est_package_id < 0)
    p4est_init(nullptr, SC_LP_SILENT);
  return trees.mesh.dimension == 2 ? triangulate<2>(trees, periodic_pairs)
                                   : triangulate<3>(trees, periodic_pairs);
}

} // namespace adelm
