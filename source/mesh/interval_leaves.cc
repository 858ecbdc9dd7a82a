#include <adelm/mesh/leaves.h>

namespace adelm {
namespace {

void append_children(std::vector<Cell> &cells, const Cell &parent) {
  for (const std::uint64_t child : {0, 1})
    cells.push_back({parent.tree, parent.level + 1, {2 * parent.index[0] + child, 0, 0}});
}

class IntervalLeaves final : public Leaves {
public:
  IntervalLeaves(const Trees &trees, std::vector<Cell> unbalanced) : trees(trees) {
    cells = std::move(unbalanced);
    while (split_cells_beside_much_finer_ones()) {
    }
    n_global_cells = std::ssize(cells);
    partition.first_keys = {Key{}};
  }

  std::shared_ptr<const Leaves> adapted(const std::span<const std::int8_t> flags) const override {
    std::vector<Cell> result;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const Cell &cell = cells[c];
      if (flags[c] > 0 && cell.level < deepest_level(1)) {
        append_children(result, cell);
      } else if (flags[c] < 0 && cell.level > 0 && cell.child_number() == 0 &&
                 cells[c + 1].level == cell.level && flags[c + 1] < 0) {
        result.push_back(cell.parent());
        ++c;
      } else {
        result.push_back(cell);
      }
    }
    return std::make_shared<IntervalLeaves>(trees, std::move(result));
  }

  NodeNumbering number_nodes(const int degree) const override {
    NodeNumbering nodes;
    nodes.hanging.assign(cells.size(), 0);
    nodes.cell_nodes.reserve(cells.size() * (degree + 1));
    for (const Cell &cell : cells) {
      for (int i = 0; i <= degree; ++i)
        nodes.cell_nodes.push_back(nodes.n_owned + i);
      nodes.n_owned += has_neighbor(cell, 1) ? degree : degree + 1;
    }
    if (has_neighbor(cells.back(), 1))
      nodes.cell_nodes.back() = 0;
    nodes.n_global = nodes.n_owned;
    return nodes;
  }

private:
  bool has_neighbor(const Cell &cell, const int face) const {
    return !cell.touches_tree_face(face) || trees.neighbors[cell.tree][face] >= 0;
  }

  /// False if there were none.
  bool split_cells_beside_much_finer_ones() {
    const std::size_t n = cells.size();
    std::vector<Cell> result;
    result.reserve(n);
    for (std::size_t c = 0; c < n; ++c) {
      const Cell &cell = cells[c];
      if ((cells[c > 0 ? c - 1 : n - 1].level > cell.level + 1 && has_neighbor(cell, 0)) ||
          (cells[c + 1 < n ? c + 1 : 0].level > cell.level + 1 && has_neighbor(cell, 1)))
        append_children(result, cell);
      else
        result.push_back(cell);
    }
    cells = std::move(result);
    return cells.size() > n;
  }

  const Trees &trees;
};

} // namespace

std::shared_ptr<const Leaves> make_interval_leaves(const Trees &trees, const int level) {
  std::vector<Cell> cells;
  for (int tree = 0; tree < std::ssize(trees.mesh.cells); ++tree)
    for (std::uint64_t i = 0; i < std::uint64_t{1} << level; ++i)
      cells.push_back({tree, level, {i, 0, 0}});
  return std::make_shared<IntervalLeaves>(trees, std::move(cells));
}

} // namespace adelm
