#include <adelm/fem/snapshot.h>

#include <adelm/fem/polynomials.h>
#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>
#include <adelm/parallel/simd.h>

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

/// Points that walk down their trees in step, which hides the wait for each node.
struct Walkers {
  static constexpr int size = 32;
  std::array<std::array<double, size>, 3> xi = {};
  /// At first the entries of the roots; at last those where the walks end.
  std::array<std::int32_t, size> node = {};
};

/// Each step doubles ξ and takes off its whole part, which is exact. Leaves ξ within the cells.
template <int dimension>
ADELM_VECTORIZED void walk_down(const std::int32_t *nodes, Walkers &walkers) {
  for (int any_inner = 1; any_inner != 0;) {
    std::array<std::int32_t, Walkers::size> child;
#pragma omp simd
    for (int k = 0; k < Walkers::size; ++k) {
      const double moves = walkers.node[k] > 0 ? 1 : 0;
      double offset = 0;
      for (int d = 0; d < dimension; ++d) {
        const double upper = walkers.xi[d][k] >= 0.5 ? moves : 0;
        walkers.xi[d][k] = walkers.xi[d][k] * (1 + moves) - upper;
        offset += upper * (1 << d);
      }
      child[k] = std::max(walkers.node[k], 0) + static_cast<std::int32_t>(offset);
    }
    for (std::int32_t &entry : child)
      entry = nodes[entry];
    any_inner = 0;
#pragma omp simd reduction(| : any_inner)
    for (int k = 0; k < Walkers::size; ++k) {
      walkers.node[k] = walkers.node[k] > 0 ? child[k] : walkers.node[k];
      any_inner |= walkers.node[k] > 0 ? 1 : 0;
    }
  }
}

} // namespace

Snapshot::Snapshot(SharedCells cells, const int degree)
    : mesh(std::move(cells)), dimension(mesh->geometry().dimension()), degree(degree),
      n_coefficients(std::lround(std::pow(degree + 1, dimension))),
      record_size(n_notes + n_coefficients), nodes(mesh->geometry().n_trees()) {
  // Room for fetched cells costs no memory until it is used, and saves a copy of all records.
  const std::size_t size = mesh->cells().size() * record_size + polynomial_overreach;
  records.reserve(n_ranks(mesh->communicator()) > 1 ? 2 * size : size);
  records.resize(size);
  std::int32_t number = 0;
  for (const Cell &cell : mesh->cells())
    insert(cell, number++);
}

std::span<double> Snapshot::record(const std::size_t cell) {
  return {&records[cell * record_size], record_size};
}

std::span<const double> Snapshot::record(const std::size_t cell) const {
  return {&records[cell * record_size], record_size};
}

double *Snapshot::coefficients(const std::size_t cell) {
  return record(cell).data() + n_notes;
}

const double *Snapshot::coefficients(const std::size_t cell) const {
  return record(cell).data() + n_notes;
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
  const std::size_t n = points.empty() ? places.cell.size() : points.size();
  const auto descend_all = [&]<int n_directions>() {
    for (std::size_t first = 0; first < n; first += Walkers::size) {
      const std::size_t count = std::min<std::size_t>(Walkers::size, n - first);
      const auto point_of = [&](const std::size_t k) {
        return points.empty() ? first + k : points[first + k];
      };
      Walkers walkers;
      for (std::size_t k = 0; k < count; ++k) {
        const std::int32_t tree = places.cell[point_of(k)];
        walkers.node[k] = tree < 0 ? 0 : nodes[tree];
        for (int d = 0; d < n_directions; ++d)
          walkers.xi[d][k] = xi[d][point_of(k)];
      }
      walk_down<n_directions>(nodes.data(), walkers);
      for (std::size_t k = 0; k < count; ++k)
        if (const std::size_t point = point_of(k); walkers.node[k] < 0) {
          places.cell[point] = ~walkers.node[k];
          for (int d = 0; d < n_directions; ++d)
            xi[d][point] = 2 * walkers.xi[d][k] - 1;
        } else if (places.cell[point] >= 0) {
          missing.push_back(point);
        }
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
    requests[mesh->owner(key)].push_back(key);

  const std::vector<Cell> &cells = mesh->cells();
  Parcels<double> replies;
  for (const auto &[rank, keys_of_rank] : exchange(mesh->communicator(), requests)) {
    std::vector<std::size_t> wanted;
    for (const Key &key : keys_of_rank)
      wanted.push_back(mesh->find(key));
    std::ranges::sort(wanted);
    wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
    std::vector<double> &reply = replies[rank];
    for (const std::size_t c : wanted) {
      const auto header = std::bit_cast<Header>(cells[c]);
      const std::span<const double> numbers = record(c);
      reply.insert(reply.end(), header.begin(), header.end());
      reply.insert(reply.end(), numbers.begin(), numbers.end());
    }
  }

  for (const auto &[rank, reply] : exchange(mesh->communicator(), replies))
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
  mesh->geometry().locate(points.size(), points.read(), places.cell.data(), places.local.write());
  std::vector<std::uint32_t> missing;
  descend(places, {}, missing);

  // Neighbouring points share cells, so a few of them bring in nearly all that is needed.
  for (const std::size_t stride : {17, 1}) {
    if (!on_any_rank(mesh->communicator(), !missing.empty()))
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

void Snapshot::evaluate(const Places &places, double *values) const {
  const std::size_t n = places.cell.size();
  std::fill_n(values, n, std::numeric_limits<double>::quiet_NaN());
  evaluate_polynomials(dimension, degree, records.data() + n_notes, record_size, n,
                       places.cell.data(), places.local.read(), values);
  if (std::isfinite(bounds[0]) || std::isfinite(bounds[1]))
    for (std::size_t i = 0; i < n; ++i)
      values[i] = std::clamp(values[i], bounds[0], bounds[1]);
}

std::vector<double> Snapshot::values_at(const PointList &points) const {
  struct Query {
    std::int64_t tree;
    Point xi;
  };
  Places places = {std::vector<std::int32_t>(points.size()), points};
  mesh->geometry().locate(points.size(), points.read(), places.cell.data(), places.local.write());
  Parcels<Query> queries;
  Parcels<std::size_t> asked_for;
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const int tree = places.cell[i]; tree >= 0) {
      const int owner = mesh->owner(key_of(dimension, tree, places.local[i]));
      queries[owner].push_back({tree, places.local[i]});
      asked_for[owner].push_back(i);
    }

  Parcels<double> answers;
  for (const auto &[rank, received] : exchange(mesh->communicator(), queries)) {
    Places here;
    for (const Query &query : received) {
      here.cell.push_back(static_cast<std::int32_t>(query.tree));
      here.local.push_back(query.xi);
    }
    std::vector<std::uint32_t> none;
    descend(here, {}, none);
    answers[rank].resize(received.size());
    evaluate(here, answers[rank].data());
  }

  std::vector<double> values(points.size(), std::numeric_limits<double>::quiet_NaN());
  for (const auto &[rank, received] : exchange(mesh->communicator(), answers))
    for (std::size_t i = 0; i < received.size(); ++i)
      values[asked_for[rank][i]] = received[i];
  return values;
}

} // namespace adelm
