#include <adelm/mesh/leaves.h>

#include <p4est_extended.h>
#include <p4est_lnodes.h>
#include <p8est_extended.h>
#include <p8est_lnodes.h>

namespace adelm {
namespace {

struct Quadtrees {
  using Forest = p4est_t;
  using Tree = p4est_tree_t;
  using Nodes = p4est_lnodes_t;
  using Quadrant = p4est_quadrant_t;
  static constexpr int dimension = 2;
  static constexpr int n_coordinate_bits = P4EST_MAXLEVEL;
  static constexpr auto all_neighbors = P4EST_CONNECT_FULL;
  static constexpr auto create = p4est_new_ext;
  static constexpr auto copy = p4est_copy;
  static constexpr auto destroy = p4est_destroy;
  static constexpr auto refine = p4est_refine;
  static constexpr auto coarsen = p4est_coarsen;
  static constexpr auto balance = p4est_balance;
  static constexpr auto partition = p4est_partition;
  static constexpr auto create_ghosts = p4est_ghost_new;
  static constexpr auto destroy_ghosts = p4est_ghost_destroy;
  static constexpr auto create_nodes = p4est_lnodes_new;
  static constexpr auto destroy_nodes = p4est_lnodes_destroy;
  static std::array<p4est_qcoord_t, 3> corner(const Quadrant &q) { return {q.x, q.y, 0}; }
};

struct Octrees {
  using Forest = p8est_t;
  using Tree = p8est_tree_t;
  using Nodes = p8est_lnodes_t;
  using Quadrant = p8est_quadrant_t;
  static constexpr int dimension = 3;
  static constexpr int n_coordinate_bits = P8EST_MAXLEVEL;
  static constexpr auto all_neighbors = P8EST_CONNECT_FULL;
  static constexpr auto create = p8est_new_ext;
  static constexpr auto copy = p8est_copy;
  static constexpr auto destroy = p8est_destroy;
  static constexpr auto refine = p8est_refine;
  static constexpr auto coarsen = p8est_coarsen;
  static constexpr auto balance = p8est_balance;
  static constexpr auto partition = p8est_partition;
  static constexpr auto create_ghosts = p8est_ghost_new;
  static constexpr auto destroy_ghosts = p8est_ghost_destroy;
  static constexpr auto create_nodes = p8est_lnodes_new;
  static constexpr auto destroy_nodes = p8est_lnodes_destroy;
  static std::array<p4est_qcoord_t, 3> corner(const Quadrant &q) { return {q.x, q.y, q.z}; }
};

template <typename Api>
class P4estLeaves final : public Leaves {
  using Quadrant = typename Api::Quadrant;
  using Handle = std::unique_ptr<typename Api::Forest, void (*)(typename Api::Forest *)>;
  static constexpr int dimension = Api::dimension;

public:
  /// Takes over a balanced forest, and partitions it.
  P4estLeaves(std::shared_ptr<void> connectivity, Handle balanced)
      : connectivity(std::move(connectivity)), forest(std::move(balanced)) {
    if (forest->mpisize > 1)
      Api::partition(forest.get(), /*keep families together*/ 1, nullptr);
    n_global_cells = forest->global_num_quadrants;
    cells.reserve(forest->local_num_quadrants);
    for_each_leaf(*forest, [&](const int tree, const Quadrant &leaf) {
      cells.push_back(cell_at(tree, leaf, leaf.level));
    });
    for (int rank = 0; rank < forest->mpisize; ++rank) {
      const Quadrant &first = forest->global_first_position[rank];
      partition.first_keys.push_back(
          cell_at(first.p.which_tree, first, deepest_level(dimension)).key(dimension));
    }
  }

  template <typename Connectivity>
  static std::shared_ptr<const Leaves> uniform(const std::shared_ptr<Connectivity> &connectivity,
                                               MPI_Comm communicator, const int level) {
    return std::make_shared<P4estLeaves>(
        connectivity,
        Handle(Api::create(communicator, connectivity.get(), 0, level, 1, 0, nullptr, nullptr),
               Api::destroy));
  }

  std::shared_ptr<const Leaves> adapted(const std::span<const std::int8_t> flags) const override {
    Handle next(Api::copy(forest.get(), 0), Api::destroy);
    auto flag = flags.begin();
    for_each_leaf(*next, [&](int, Quadrant &leaf) {
      leaf.p.user_long = *flag > 0 ? 1 : *flag < 0 ? -1 : 0;
      ++flag;
    });
    Api::coarsen(next.get(), 0, wants_merging, clear_flag);
    Api::refine(next.get(), 0, wants_splitting, clear_flag);
    Api::balance(next.get(), Api::all_neighbors, nullptr);
    return std::make_shared<P4estLeaves>(connectivity, std::move(next));
  }

  NodeNumbering number_nodes(const int degree) const override {
    auto *const ghosts = Api::create_ghosts(forest.get(), Api::all_neighbors);
    const std::unique_ptr<typename Api::Nodes, void (*)(typename Api::Nodes *)> lnodes(
        Api::create_nodes(forest.get(), ghosts, degree), Api::destroy_nodes);
    Api::destroy_ghosts(ghosts);

    NodeNumbering nodes;
    nodes.n_owned = lnodes->owned_count;
    nodes.first_global = lnodes->global_offset;
    for (int rank = 0; rank < forest->mpisize; ++rank)
      nodes.n_global += lnodes->global_owned_count[rank];
    nodes.ghosts.assign(lnodes->nonlocal_nodes,
                        lnodes->nonlocal_nodes + (lnodes->num_local_nodes - nodes.n_owned));
    nodes.cell_nodes.assign(lnodes->element_nodes,
                            lnodes->element_nodes + cells.size() * lnodes->vnodes);
    nodes.hanging.resize(cells.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
      nodes.hanging[c] = lnodes->face_code[c] >> dimension;
    return nodes;
  }

private:
  static Cell cell_at(const int tree, const Quadrant &quadrant, const int level) {
    Cell cell = {tree, level, {}};
    for (int d = 0; d < dimension; ++d)
      cell.index[d] = Api::corner(quadrant)[d] >> (Api::n_coordinate_bits - level);
    return cell;
  }

  template <typename Visit>
  static void for_each_leaf(typename Api::Forest &forest, const Visit &visit) {
    for (int tree = forest.first_local_tree; tree <= forest.last_local_tree; ++tree) {
      sc_array_t &leaves =
          static_cast<typename Api::Tree *>(sc_array_index(forest.trees, tree))->quadrants;
      for (std::size_t i = 0; i < leaves.elem_count; ++i)
        visit(tree, *static_cast<Quadrant *>(sc_array_index(&leaves, i)));
    }
  }

  static void clear_flag(typename Api::Forest *, p4est_topidx_t, Quadrant *leaf) {
    leaf->p.user_long = 0;
  }
  static int wants_splitting(typename Api::Forest *, p4est_topidx_t, Quadrant *leaf) {
    return leaf->p.user_long > 0 && leaf->level < deepest_level(dimension);
  }
  static int wants_merging(typename Api::Forest *, p4est_topidx_t, Quadrant **family) {
    return std::all_of(family, family + (1 << dimension),
                       [](const Quadrant *leaf) { return leaf->p.user_long < 0; });
  }

  /// p4est reads it even while it destroys the forest.
  std::shared_ptr<void> connectivity;
  Handle forest;
};

} // namespace

std::shared_ptr<const Leaves> make_p4est_leaves(const Trees &trees, MPI_Comm communicator,
                                                const int level) {
  if (trees.connectivity_2d)
    return P4estLeaves<Quadtrees>::uniform(trees.connectivity_2d, communicator, level);
  return P4estLeaves<Octrees>::uniform(trees.connectivity_3d, communicator, level);
}

} // namespace adelm
