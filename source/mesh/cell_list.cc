#include <adelm/mesh/cell_list.h>

#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <algorithm>
#include <cassert>
#include <limits>

namespace adelm {

namespace {

/// Collective. Keeps the order.
std::vector<Cell> dealt_evenly(MPI_Comm communicator, std::vector<Cell> cells) {
  const int size = n_ranks(communicator);
  if (size == 1)
    return cells;
  const std::int64_t n_own = std::ssize(cells);
  std::int64_t number = 0;
  MPI_Scan(&n_own, &number, 1, MPI_INT64_T, MPI_SUM, communicator);
  number -= n_own;
  const auto total = static_cast<std::int64_t>(global_sum(communicator, n_own));
  Parcels<Cell> outgoing;
  for (const Cell &cell : cells)
    outgoing[static_cast<int>(number++ * size / total)].push_back(cell);
  cells.clear();
  for (const auto &[rank, parcel] : exchange(communicator, outgoing))
    cells.insert(cells.end(), parcel.begin(), parcel.end());
  return cells;
}

} // namespace

CellList::CellList(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator,
                   std::vector<Cell> cells, std::shared_ptr<const std::vector<int>> place_of_tree)
    : domain(std::move(geometry)), ranks(communicator), own_cells(std::move(cells)),
      places(std::move(place_of_tree)) {
  struct Share {
    Key first = {std::numeric_limits<std::int64_t>::max(), 0};
    std::int64_t n_cells = 0;
    std::int64_t finest = 0;
  };
  Share own;
  keys.reserve(own_cells.size());
  for (const Cell &cell : own_cells) {
    keys.push_back(along_curve(cell.key(domain->dimension())));
    own = {keys.front(), own.n_cells + 1, std::max<std::int64_t>(own.finest, cell.level)};
  }
  assert(std::is_sorted(keys.begin(), keys.end()));
  std::vector<Share> shares(n_ranks(ranks));
  MPI_Allgather(&own, sizeof own, MPI_BYTE, shares.data(), sizeof own, MPI_BYTE, ranks);
  first_keys.resize(shares.size());
  Key next = Share().first;
  for (std::size_t rank = shares.size(); rank-- > 0;) {
    first_keys[rank] = next = std::min(next, shares[rank].first);
    n_cells += shares[rank].n_cells;
    finest = std::max(finest, static_cast<int>(shares[rank].finest));
  }
}

SharedCells CellList::uniform(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator,
                              const int level) {
  const auto first_tree = [&](const std::int64_t rank) {
    const int size = n_ranks(communicator);
    return static_cast<std::int32_t>((rank * geometry->n_trees() + size - 1) / size);
  };
  std::vector<Cell> roots;
  const int rank = this_rank(communicator);
  for (std::int32_t tree = first_tree(rank), end = first_tree(rank + 1); tree < end; ++tree)
    roots.push_back({tree});
  SharedCells list = std::make_shared<CellList>(std::move(geometry), communicator, roots);
  for (int i = 0; i < level; ++i)
    list = list->split(std::vector<std::int8_t>(list->cells().size(), 1));
  return list;
}

int CellList::owner(const Key &key) const {
  const auto after = std::upper_bound(first_keys.begin(), first_keys.end(), along_curve(key));
  return static_cast<int>(after - first_keys.begin()) - 1;
}

std::size_t CellList::find(const Key &key) const {
  assert(owner(key) == this_rank(ranks));
  return std::upper_bound(keys.begin(), keys.end(), along_curve(key)) - keys.begin() - 1;
}

SharedCells CellList::split(const std::span<const std::int8_t> flags) const {
  assert(flags.size() == own_cells.size());
  std::vector<Cell> next;
  for (std::size_t c = 0; c < own_cells.size(); ++c)
    if (flags[c] > 0)
      for (int child = 0; child < 1 << domain->dimension(); ++child)
        next.push_back(own_cells[c].child(child));
    else
      next.push_back(own_cells[c]);
  return std::make_shared<CellList>(domain, ranks, dealt_evenly(ranks, std::move(next)), places);
}

// Level by level, so that no rank ever holds much more than its share.
SharedCells CellList::split_to(const std::span<const Cell> wanted) const {
  const int dimension = domain->dimension();
  int depth = 0;
  for (const Cell &cell : wanted)
    depth = std::max(depth, cell.level);
  depth = static_cast<int>(global_max(ranks, depth));
  SharedCells list = std::make_shared<CellList>(*this);
  for (int level = 0; level < depth; ++level) {
    Parcels<Key> ancestors;
    for (const Cell &cell : wanted)
      if (cell.level > level) {
        const Key key = cell.ancestor(level).key(dimension);
        if (std::vector<Key> &parcel = ancestors[list->owner(key)];
            parcel.empty() || parcel.back() != key)
          parcel.push_back(key);
      }
    std::vector<std::int8_t> flags(list->cells().size());
    for (const auto &[rank, parcel] : exchange(ranks, ancestors))
      for (const Key &key : parcel)
        if (const std::size_t c = list->find(key); list->cells()[c].level == level)
          flags[c] = 1;
    list = list->split(flags);
  }
  return list;
}

std::vector<int> CellList::levels_at(const std::span<const Cell> others) const {
  Parcels<Key> questions;
  Parcels<std::size_t> asked_for;
  for (std::size_t i = 0; i < others.size(); ++i) {
    const Key key = others[i].key(domain->dimension());
    questions[owner(key)].push_back(key);
    asked_for[owner(key)].push_back(i);
  }
  Parcels<int> answers;
  for (const auto &[rank, parcel] : exchange(ranks, questions))
    for (std::vector<int> &answer = answers[rank]; const Key &key : parcel)
      answer.push_back(own_cells[find(key)].level);
  std::vector<int> levels(others.size());
  for (const auto &[rank, parcel] : exchange(ranks, answers))
    for (std::size_t i = 0; i < parcel.size(); ++i)
      levels[asked_for[rank][i]] = parcel[i];
  return levels;
}

bool CellList::equals(const CellList &other) const {
  if (this == &other)
    return true;
  if (n_cells != other.n_cells || !domain->has_trees_of(*other.domain))
    return false;
  return !on_any_rank(
      ranks, !std::ranges::equal(other.levels_at(own_cells), own_cells, {}, {}, &Cell::level));
}

} // namespace adelm
