#include <adelm/mesh/forest.h>

#include <adelm/errors.h>
#include <adelm/mesh/leaves.h>
#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

namespace adelm {
namespace {

/// The ancestors on one level of all deeper leaves, by the rank that owns them.
Parcels<Key> ancestors_by_owner(const Forest &forest, const std::span<const Cell> leaves,
                                const int level) {
  Parcels<Key> parcels;
  std::optional<Cell> previous;
  for (const Cell &leaf : leaves) {
    if (leaf.level <= level)
      continue;
    Cell ancestor = {leaf.tree, level, leaf.index};
    for (auto &index : ancestor.index)
      index >>= leaf.level - level;
    if (ancestor != previous) {
      const Key key = ancestor.key(forest.geometry().dimension());
      parcels[forest.partition().owner(key)].push_back(key);
    }
    previous = ancestor;
  }
  return parcels;
}

} // namespace

Forest::Forest(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator, const int level)
    : domain(std::move(geometry)), ranks(communicator),
      current(domain->dimension() == 1 ? make_interval_leaves(domain->trees(), level)
                                       : make_p4est_leaves(domain->trees(), ranks, level)) {}

Forest::Forest(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator,
               const std::span<const Cell> leaves)
    : Forest(std::move(geometry), communicator, 0) {
  const int dimension = domain->dimension();
  const auto is_foreign = [&](const Cell &leaf) {
    return leaf.tree < 0 || leaf.tree >= domain->n_trees() || leaf.level < 0 ||
           leaf.level > deepest_level(dimension) || std::ranges::max(leaf.index) >> leaf.level != 0;
  };
  const char *const mismatch = "The saved cells are not a mesh of this domain.";
  if (on_any_rank(ranks, std::ranges::any_of(leaves, is_foreign)))
    throw InputError(mismatch);

  // Level by level, so that no rank ever holds much more than its share.
  const int depth = leaves.empty() ? 0 : std::ranges::max(leaves, {}, &Cell::level).level;
  const int n_levels = static_cast<int>(global_max(ranks, depth));
  for (int level = 0; level < n_levels; ++level) {
    std::vector<std::int8_t> flags(cells().size());
    const auto is_before = [&](const Cell &cell, const Key &key) {
      return cell.key(dimension) < key;
    };
    for (const auto &[rank, keys] : exchange(ranks, ancestors_by_owner(*this, leaves, level)))
      for (const Key &key : keys) {
        const auto cell = std::lower_bound(cells().begin(), cells().end(), key, is_before);
        if (cell != cells().end())
          flags[cell - cells().begin()] = 1;
      }
    adapt(flags);
  }
  if (global_sum(ranks, static_cast<double>(leaves.size())) !=
      static_cast<double>(n_global_cells()))
    throw InputError(mismatch);
}

const std::vector<Cell> &Forest::cells() const {
  return current->cells;
}

std::int64_t Forest::n_global_cells() const {
  return current->n_global_cells;
}

const Partition &Forest::partition() const {
  return current->partition;
}

void Forest::adapt(const std::span<const std::int8_t> flags) {
  current = current->adapted(flags);
}

NodeNumbering Forest::number_nodes(const int degree) const {
  return current->number_nodes(degree);
}

} // namespace adelm
