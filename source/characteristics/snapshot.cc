#include <adelm/characteristics/snapshot.h>

#include <adelm/characteristics/polynomials.h>
#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

namespace adelm {

namespace {

static_assert(sizeof(Snapshot::Notes) == Snapshot::n_notes * sizeof(double));

/// A cell travels as these numbers, followed by its record.
constexpr std::size_t header_size = sizeof(Cell) / sizeof(double);
using Header = std::array<double, header_size>;

/// Walks down from the root in `cell`, and leaves there the cell that it reaches. False, with
/// nothing changed, if that cell is not known here.
template <int dimension>
bool descend_tree(const std::int32_t *nodes, std::int32_t &cell, const Coordinates &xi,
                  const std::size_t point) {
  constexpr int depth = deepest_level(dimension);
  constexpr std::int64_t n = std::int64_t{1} << depth;
  std::array<std::int64_t, dimension> index;
  for (int d = 0; d < dimension; ++d)
    index[d] = std::min(static_cast<std::int64_t>(xi[d][point] * n), n - 1);
  int shift = depth;
  std::int32_t node = nodes[cell];
  while (node > 0) {
    --shift;
    for (int d = 0; d < dimension; ++d)
      node += static_cast<std::int32_t>(index[d] >> shift & 1) << d;
    node = nodes[node];
  }
  if (node == 0)
    return false;
  cell = ~node;
  const auto scale = static_cast<double>(std::int64_t{2} << (depth - shift));
  for (int d = 0; d < dimension; ++d)
    xi[d][point] = xi[d][point] * scale - static_cast<double>(2 * (index[d] >> shift) + 1);
  return true;
}

} // namespace

Snapshot::Snapshot(std::shared_ptr<const Forest> mesh, const int degree, const int n_components)
    : forest(std::move(mesh)), dimension(forest->geometry().dimension()), degree(degree),
      n_components(n_components), n_coefficients(std::lround(std::pow(degree + 1, dimension))),
      record_size(n_notes + n_components * n_coefficients), nodes(forest->geometry().n_trees()) {
  // Room for fetched cells costs no memory until it is used, and saves a copy of all records.
  const std::size_t size = forest->cells().size() * record_size + polynomial_overreach;
  records.reserve(n_ranks(forest->communicator()) > 1 ? 2 * size : size);
  records.resize(size);
  std::int32_t number = 0;
  for (const Cell &cell : forest->cells())
    insert(cell, number++);
}

std::span<double> Snapshot::record(const std::size_t cell) {
  return {&records[cell * record_size], record_size};
}

std::span<const double> Snapshot::record(const std::size_t cell) const {
  return {&records[cell * record_size], record_size};
}

double *Snapshot::coefficients(const std::size_t cell, const int component) {
  return record(cell).data() + n_notes + component * n_coefficients;
}

const double *Snapshot::coefficients(const std::size_t cell, const int component) const {
  return record(cell).data() + n_notes + component * n_coefficients;
}

Snapshot::Notes Snapshot::notes(const std::size_t cell) const {
  const double *first = record(cell).data();
  return {first[0], first[1], first[2], first[3], first[4]};
}

void Snapshot::set_notes(const std::size_t cell, const Notes &notes) {
  std::memcpy(record(cell).data(), &notes, sizeof notes);
}

void Snapshot::insert(const Cell &cell, const std::int32_t number) const {
  std::size_t node = cell.tree;
  for (int shift = cell.level - 1; shift >= 0; --shift) {
    if (nodes[node] == 0) {
      nodes[node] = static_cast<std::int32_t>(nodes.size());
      nodes.resize(nodes.size() + (1 << dimension));
    }
    node = nodes[node];
    for (int d = 0; d < dimension; ++d)
      node += (cell.index[d] >> shift & 1) << d;
  }
  nodes[node] = ~number;
}

/// With no list, all points.
void Snapshot::descend(Places &places, const std::span<const std::uint32_t> points,
                       std::vector<std::uint32_t> &missing) const {
  const Coordinates xi = places.local.write();
  const auto descend_all = [&]<int n_directions>() {
    const std::size_t n = points.empty() ? places.cell.size() : points.size();
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t point = points.empty() ? i : points[i];
      std::int32_t &cell = places.cell[point];
      if (cell >= 0 && !descend_tree<n_directions>(nodes.data(), cell, xi, point))
        missing.push_back(point);
    }
  };
  if (dimension == 1)
    descend_all.operator()<1>();
  else if (dimension == 2)
    descend_all.operator()<2>();
  else
    descend_all.operator()<3>();
}

void Snapshot::fetch(const std::vector<Key> &keys) const {
  Parcels<Key> requests;
  for (const Key &key : keys)
    requests[forest->partition().owner(key)].push_back(key);

  const std::vector<Cell> &cells = forest->cells();
  Parcels<double> replies;
  for (auto &[rank, wanted] : exchange(forest->communicator(), requests)) {
    std::sort(wanted.begin(), wanted.end());
    auto cell = cells.end();
    for (const Key &key : wanted) {
      if (cell != cells.end() && cell->contains(dimension, key))
        continue;
      cell = std::prev(std::ranges::partition_point(
          cells, [&](const Cell &other) { return !(key < other.key(dimension)); }));
      const auto header = std::bit_cast<Header>(*cell);
      const std::span<const double> numbers = record(cell - cells.begin());
      replies[rank].insert(replies[rank].end(), header.begin(), header.end());
      replies[rank].insert(replies[rank].end(), numbers.begin(), numbers.end());
    }
  }

  for (const auto &[rank, reply] : exchange(forest->communicator(), replies))
    for (auto item = reply.begin(); item != reply.end(); item += header_size + record_size) {
      Header header;
      std::copy_n(item, header_size, header.begin());
      const std::size_t end = records.size() - polynomial_overreach;
      insert(std::bit_cast<Cell>(header), static_cast<std::int32_t>(end / record_size));
      records.insert(records.begin() + end, item + header_size, item + header_size + record_size);
    }
}

void Snapshot::find(const PointList &points, Places &places) const {
  places.cell.resize(points.size());
  places.local.resize(points.size());
  forest->geometry().locate(points.size(), points.read(), places.cell.data(), places.local.write());
  std::vector<std::uint32_t> missing;
  descend(places, {}, missing);

  // Neighbouring points share cells, so a few of them bring in nearly all that is needed.
  for (const std::size_t stride : {17, 1}) {
    if (!on_any_rank(forest->communicator(), !missing.empty()))
      return;
    std::vector<Key> keys;
    for (std::size_t i = 0; i < missing.size(); i += stride)
      keys.push_back(key_of(dimension, places.cell[missing[i]], places.local[missing[i]]));
    fetch(keys);
    std::vector<std::uint32_t> still_missing;
    if (!missing.empty())
      descend(places, missing, still_missing);
    missing = std::move(still_missing);
  }
}

void Snapshot::evaluate(const Places &places, const int component, double *values) const {
  const std::size_t n = places.cell.size();
  std::fill_n(values, n, std::numeric_limits<double>::quiet_NaN());
  evaluate_polynomials(dimension, degree, records.data() + n_notes + component * n_coefficients,
                       record_size, n, places.cell.data(), places.local.read(), values);
  if (component == 0 && (std::isfinite(bounds[0]) || std::isfinite(bounds[1])))
    for (std::size_t i = 0; i < n; ++i)
      values[i] = std::clamp(values[i], bounds[0], bounds[1]);
}

std::vector<double> Snapshot::values_at(const PointList &points) const {
  struct Query {
    std::int64_t tree;
    Point xi;
  };
  Places places = {std::vector<std::int32_t>(points.size()), points};
  forest->geometry().locate(points.size(), points.read(), places.cell.data(), places.local.write());
  Parcels<Query> queries;
  Parcels<std::size_t> asked_for;
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const int tree = places.cell[i]; tree >= 0) {
      const int owner = forest->partition().owner(key_of(dimension, tree, places.local[i]));
      queries[owner].push_back({tree, places.local[i]});
      asked_for[owner].push_back(i);
    }

  Parcels<double> answers;
  for (const auto &[rank, received] : exchange(forest->communicator(), queries)) {
    Places here;
    for (const Query &query : received) {
      here.cell.push_back(static_cast<std::int32_t>(query.tree));
      here.local.push_back(query.xi);
    }
    std::vector<std::uint32_t> none;
    descend(here, {}, none);
    answers[rank].resize(received.size());
    evaluate(here, 0, answers[rank].data());
  }

  std::vector<double> values(points.size(), std::numeric_limits<double>::quiet_NaN());
  for (const auto &[rank, received] : exchange(forest->communicator(), answers))
    for (std::size_t i = 0; i < received.size(); ++i)
      values[asked_for[rank][i]] = received[i];
  return values;
}

} // namespace adelm
