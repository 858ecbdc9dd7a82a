#include <adelm/mesh/triangulation.h>

#include <adelm/errors.h>
#include <adelm/parallel/collective.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

#include <algorithm>
#include <cassert>
#include <numeric>
#include <variant>

namespace adelm {

namespace {

/// Up to so many trees, starting afresh is quicker than merging cells level by level.
constexpr int most_trees_to_recreate = 1024;

#if DEAL_II_VERSION_GTE(9, 7, 0)
constexpr auto standard_orientation = dealii::numbers::default_geometric_orientation;
#else
constexpr unsigned char standard_orientation = 1;
#endif

template <int dim>
using Distributed = dealii::parallel::distributed::Triangulation<dim>;
template <int dim>
using Owned = std::unique_ptr<dealii::Triangulation<dim>>;

template <int dim>
std::vector<dealii::CellData<dim>> cell_data(const CoarseMesh &mesh) {
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::copy_n(mesh.cells[c].begin(), 1 << dim, cells[c].vertices.begin());
  return cells;
}

bool has_one_direction_per_edge(const CoarseMesh &mesh) {
  std::vector<std::pair<int, int>> edges;
  for (const auto &cell : mesh.cells)
    for (int bit = 1; bit < 1 << mesh.dimension; bit *= 2)
      for (int corner = 0; corner < 1 << mesh.dimension; ++corner)
        if ((corner & bit) == 0)
          edges.emplace_back(cell[corner], cell[corner | bit]);
  std::ranges::sort(edges);
  return std::ranges::none_of(edges, [&](const auto &edge) {
    return edge.first < edge.second &&
           std::ranges::binary_search(edges, std::pair(edge.second, edge.first));
  });
}

template <int dim>
void turn_cells(CoarseMesh &mesh) {
  std::vector<dealii::CellData<dim>> cells = cell_data<dim>(mesh);
  dealii::GridTools::consistently_order_cells(cells);
  for (std::size_t c = 0; c < cells.size(); ++c)
    std::ranges::copy(cells[c].vertices, mesh.cells[c].begin());
}

template <int dim>
void join_periodic_faces(const Trees &trees, Distributed<dim> &triangulation) {
  using Iterator = typename Distributed<dim>::cell_iterator;
  std::vector<dealii::GridTools::PeriodicFacePair<Iterator>> pairs;
  for (const PeriodicPair &pair : trees.periodic_pairs) {
    const unsigned face = 2 * pair.direction;
    pairs.push_back({{Iterator(&triangulation, 0, pair.lower_cell),
                      Iterator(&triangulation, 0, pair.upper_cell)},
                     {face, face + 1},
                     standard_orientation,
                     dealii::FullMatrix<double>()});
  }
  triangulation.add_periodicity(pairs);
  // The code of the standard orientation has changed once, and a reversed join runs without error.
  const auto &joins = *triangulation.get_p4est()->connectivity;
  if (std::any_of(joins.tree_to_face, joins.tree_to_face + 2 * dim * joins.num_trees,
                  [](const int face) { return face >= 2 * dim; }))
    throw RunError("This version of deal.II joins periodic faces reversed.");
}

template <int dim>
Owned<dim> triangulate(const Trees &trees, MPI_Comm communicator) {
  std::vector<dealii::Point<dim>> vertices(trees.mesh.vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v)
    for (int d = 0; d < dim; ++d)
      vertices[v][d] = trees.mesh.vertices[v][d];
  if constexpr (dim == 1) {
    auto serial = std::make_unique<dealii::Triangulation<1>>(
        dealii::Triangulation<1>::limit_level_difference_at_vertices);
    serial->create_triangulation(vertices, cell_data<1>(trees.mesh), {});
    return serial;
  } else {
    // A host that starts MPI without deal.II has not yet told p4est to be silent.
    if (p4est_package_id < 0)
      p4est_init(nullptr, SC_LP_SILENT);
    auto distributed = std::make_unique<Distributed<dim>>(communicator);
    distributed->create_triangulation(vertices, cell_data<dim>(trees.mesh), {});
    if (!trees.periodic_pairs.empty())
      join_periodic_faces(trees, *distributed);
    return distributed;
  }
}

template <int dim>
std::vector<int> tree_order(const dealii::Triangulation<dim> &triangulation) {
  std::vector<int> order(triangulation.n_cells(0));
  if constexpr (dim == 1)
    std::iota(order.begin(), order.end(), 0);
  else
    std::ranges::copy(static_cast<const Distributed<dim> &>(triangulation)
                          .get_p4est_tree_to_coarse_cell_permutation(),
                      order.begin());
  return order;
}

/// deal.II numbers children along the curve.
template <typename Iterator>
void collect(const Iterator &iterator, const Cell &cell, std::vector<Cell> &cells,
             std::vector<std::pair<int, int>> &handles) {
  if (iterator->has_children()) {
    for (unsigned child = 0; child < iterator->n_children(); ++child)
      collect(iterator->child(child), cell.child(static_cast<int>(child)), cells, handles);
  } else if (iterator->is_locally_owned()) {
    cells.push_back(cell);
    handles.emplace_back(iterator->level(), iterator->index());
  }
}

/// Collective. Flags the cells that are coarser than their image across a periodic face. With no
/// node hanging there, the join of the degrees of freedom is the same on all ranks.
bool find_coarser_images(const CellList &mesh, std::vector<std::int8_t> &flags) {
  const Geometry &box = mesh.geometry();
  const std::vector<PeriodicPair> &pairs = box.trees().periodic_pairs;
  if (box.dimension() == 1 || pairs.empty())
    return false;
  std::vector<int> periodic_faces(box.n_trees());
  for (const PeriodicPair &pair : pairs) {
    periodic_faces[pair.lower_cell] |= 1 << 2 * pair.direction;
    periodic_faces[pair.upper_cell] |= 2 << 2 * pair.direction;
  }
  std::vector<Cell> images;
  std::vector<std::size_t> originals;
  for (std::size_t c = 0; c < mesh.cells().size(); ++c)
    for (int face = 0; face < 2 * box.dimension(); ++face)
      if (Cell image = mesh.cells()[c];
          (periodic_faces[image.tree] >> face & 1) != 0 && image.touches_tree_face(face)) {
        image.tree = box.trees().neighbors[image.tree][face];
        image.index[face / 2] ^= (std::uint64_t{1} << image.level) - 1;
        images.push_back(image);
        originals.push_back(c);
      }
  const std::vector<int> levels = mesh.levels_at(images);
  flags.assign(mesh.cells().size(), 0);
  for (std::size_t i = 0; i < images.size(); ++i)
    if (levels[i] > images[i].level)
      flags[originals[i]] = 1;
  return on_any_rank(mesh.communicator(), std::ranges::count(flags, 1) > 0);
}

template <int dim>
auto iterator_at(const Owned<dim> &triangulation, const int level, const int index) {
  return typename dealii::Triangulation<dim>::cell_iterator(triangulation.get(), level, index);
}

} // namespace

// Where deal.II finds no such turns it stays silent, and would give p4est a wrong connectivity.
bool orient_cells(CoarseMesh &mesh) {
  if (has_one_direction_per_edge(mesh))
    return true;
  const auto given = mesh.cells;
  (mesh.dimension == 2 ? turn_cells<2> : turn_cells<3>)(mesh);
  if (mesh.dimension == 2 || has_one_direction_per_edge(mesh))
    return true;
  mesh.cells = given;
  return false;
}

struct Triangulation::Holder {
  std::variant<Owned<1>, Owned<2>, Owned<3>> any;
};

Triangulation::Triangulation(std::shared_ptr<const Geometry> domain, MPI_Comm communicator)
    : geometry(std::move(domain)), communicator(communicator), holder(std::make_unique<Holder>()) {
  create();
}

Triangulation::~Triangulation() = default;

void Triangulation::create() {
  const Trees &trees = geometry->trees();
  holder->any = {};
  if (geometry->dimension() == 1)
    holder->any = triangulate<1>(trees, communicator);
  else if (geometry->dimension() == 2)
    holder->any = triangulate<2>(trees, communicator);
  else
    holder->any = triangulate<3>(trees, communicator);
  std::vector<int> places(geometry->n_trees());
  for (int place = 0; const int tree : order_of_trees())
    places[tree] = place++;
  place_of_tree = std::make_shared<std::vector<int>>(std::move(places));
  record_cells();
}

std::vector<int> Triangulation::order_of_trees() const {
  return std::visit([](const auto &owned) { return tree_order(*owned); }, holder->any);
}

void Triangulation::record_cells() {
  std::vector<Cell> cells;
  cell_handles.clear();
  std::visit(
      [&](const auto &owned) {
        for (const int tree : order_of_trees())
          collect(iterator_at(owned, 0, tree), {tree}, cells, cell_handles);
      },
      holder->any);
  record = std::make_shared<CellList>(geometry, communicator, std::move(cells), place_of_tree);
}

void Triangulation::adapt(const std::span<const std::int8_t> flags) {
  std::visit(
      [&](const auto &owned) {
        for (std::size_t c = 0; c < flags.size(); ++c) {
          const auto cell = iterator_at(owned, cell_handles[c].first, cell_handles[c].second);
          if (flags[c] > 0)
            cell->set_refine_flag();
          else if (flags[c] < 0)
            cell->set_coarsen_flag();
        }
        owned->execute_coarsening_and_refinement();
      },
      holder->any);
  record_cells();
}

void Triangulation::match(const CellList &plan) {
  assert(geometry->has_trees_of(plan.geometry()));
  std::vector<std::int8_t> flags;
  const auto find_differences = [&](const std::int8_t sign) {
    const std::vector<int> levels = plan.levels_at(record->cells());
    flags.assign(levels.size(), 0);
    for (std::size_t c = 0; c < levels.size(); ++c)
      if (sign * (levels[c] - record->cells()[c].level) > 0)
        flags[c] = sign;
    return on_any_rank(communicator, std::ranges::count(flags, sign) > 0);
  };
  // Cells that only keep the balance are finer than the plan, and yet do not go.
  for (std::int64_t before = 0; record->n_global_cells() != before && find_differences(-1);) {
    before = record->n_global_cells();
    if (geometry->n_trees() <= most_trees_to_recreate)
      create();
    else
      adapt(flags);
  }
  while (find_differences(1))
    adapt(flags);
  while (find_coarser_images(*record, flags))
    adapt(flags);
}

template <int dim>
dealii::Triangulation<dim, dim> &Triangulation::get() const {
  return *std::get<Owned<dim>>(holder->any);
}
template dealii::Triangulation<1, 1> &Triangulation::get<1>() const;
template dealii::Triangulation<2, 2> &Triangulation::get<2>() const;
template dealii::Triangulation<3, 3> &Triangulation::get<3>() const;

int Triangulation::most_levels(const int dimension) {
  return std::min(deepest_level(dimension), DEAL_II_VERSION_GTE(9, 8, 0) ? 30 : deepest_level(1));
}

} // namespace adelm
