#include <adelm/host/host_field.h>

#include <adelm/errors.h>
#include <adelm/fem/polynomials.h>
#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <limits>
#include <numeric>

namespace adelm {

namespace {

constexpr std::size_t usual_patch_size = 64;
/// Bounds what every rank holds of a very large mesh.
constexpr double most_patches = 1 << 17;

/// Halves a group of cells across its longest side, until the groups are small.
void split(const std::span<std::size_t> group, const std::vector<Point> &centres,
           const std::size_t most_cells, std::vector<std::span<std::size_t>> &groups) {
  if (group.size() <= most_cells) {
    if (!group.empty())
      groups.push_back(group);
    return;
  }
  Bounds box;
  for (const std::size_t cell : group)
    box.include(centres[cell]);
  const auto side = [&](const int d) { return box.upper[d] - box.lower[d]; };
  const int axis = std::max({0, 1, 2}, [&](int a, int b) { return side(a) < side(b); });
  const std::size_t half = group.size() / 2;
  std::ranges::nth_element(group, group.begin() + half, {},
                           [&](const std::size_t cell) { return centres[cell][axis]; });
  split(group.first(half), centres, most_cells, groups);
  split(group.subspan(half), centres, most_cells, groups);
}

auto holding(const Point &x) {
  return [point = Bounds{x, x}](const Bounds &box) { return box.meets(point); };
}

} // namespace

HostField::HostField(MPI_Comm communicator, const HostLayout &layout,
                     const std::span<const double> own_rows, const HostField *previous)
    : layout(layout), communicator(communicator), rows(polynomial_overreach),
      n_own(own_rows.size() / layout.row_size()) {
  const double n_cells = global_sum(communicator, static_cast<double>(n_own));
  if (n_cells == 0)
    throw InputError("Velocity: the host's mesh has no cells.");
  std::vector<Point> centres(n_own);
  for (std::size_t cell = 0; cell < n_own; ++cell)
    for (int d = 0; d < layout.dimension; ++d)
      centres[cell][d] =
          own_rows[cell * layout.row_size() + d * layout.map_size() / layout.dimension];
  std::vector<std::size_t> order(n_own);
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::span<std::size_t>> groups;
  split(order, centres,
        std::max(usual_patch_size, static_cast<std::size_t>(n_cells / most_patches)), groups);

  const int n_groups = static_cast<int>(groups.size());
  first_patches.resize(n_ranks(communicator) + 1);
  MPI_Allgather(&n_groups, 1, MPI_INT, &first_patches[1], 1, MPI_INT, communicator);
  std::partial_sum(first_patches.begin(), first_patches.end(), first_patches.begin());
  slots.assign(first_patches.back(), -1);
  rows.reserve(own_rows.size() + polynomial_overreach);
  for (int number = first_patches[this_rank(communicator)]; const auto &group : groups) {
    std::vector<double> gathered;
    for (const std::size_t cell : group) {
      const auto of_cell = own_rows.subspan(cell * layout.row_size(), layout.row_size());
      gathered.insert(gathered.end(), of_cell.begin(), of_cell.end());
    }
    add_patch(number++, gathered);
  }

  if (on_any_rank(communicator, previous == nullptr || !has_own_mesh_of(*previous))) {
    publish_patches();
    return;
  }
  all_patches = previous->all_patches;
  for (const Patch &patch : previous->patches)
    if (patch.is_used && slots[patch.number] < 0)
      wanted.insert(patch.number);
  fetch();
}

void HostField::add_patch(const int number, const std::span<const double> new_rows) {
  const auto first = static_cast<std::int32_t>(cells.size());
  rows.insert(rows.end() - polynomial_overreach, new_rows.begin(), new_rows.end());
  std::vector<Bounds> boxes;
  double reach = 0;
  while (boxes.size() * layout.row_size() < new_rows.size()) {
    const HostCell &cell = cells.emplace_back(layout, row(cells.size()));
    boxes.push_back(cell.bounds);
    reach = std::max(reach, cell.reach());
  }
  slots[number] = static_cast<int>(patches.size());
  slot_of_cell.resize(cells.size(), slots[number]);
  patches.push_back(
      {number, first, static_cast<std::int32_t>(boxes.size()), BoxTree(boxes), reach});
}

void HostField::publish_patches() {
  std::vector<Bounds> boxes(slots.size());
  for (const Patch &patch : patches)
    for (const HostCell &cell : std::span(cells).subspan(patch.first_cell, patch.n_cells))
      for (const Point &corner : {cell.bounds.lower, cell.bounds.upper})
        boxes[patch.number].include(corner, cell.reach());
  std::vector<int> offsets;
  std::vector<int> sizes;
  for (std::size_t rank = 0; rank + 1 < first_patches.size(); ++rank) {
    offsets.push_back(first_patches[rank] * sizeof(Bounds));
    sizes.push_back((first_patches[rank + 1] - first_patches[rank]) * sizeof(Bounds));
  }
  MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, boxes.data(), sizes.data(), offsets.data(), MPI_BYTE,
                 communicator);
  all_patches = std::make_shared<BoxTree>(boxes);
}

bool HostField::has_own_mesh_of(const HostField &other) const {
  if (other.n_own != n_own || other.first_patches != first_patches ||
      other.layout.map_degree != layout.map_degree)
    return false;
  for (std::size_t cell = 0; cell < n_own; ++cell)
    if (!std::equal(row(cell), row(cell) + layout.map_size(), other.row(cell)))
      return false;
  return true;
}

Point HostField::centre(const std::size_t cell) const {
  return cells[cell].centre;
}

std::int32_t HostField::find_inside(const Patch &patch, const Point &x, Point &eta) const {
  const int found = patch.tree.find(holding(x), [&](const int item) {
    const std::int32_t cell = patch.first_cell + item;
    return cells[cell].holds(layout, row(cell), x, eta);
  });
  return found < 0 ? outside : patch.first_cell + found;
}

// The velocity may jump at a face, so all cells around a point must be here before one is chosen.
std::int32_t HostField::find_nearest(const Point &x, Point &eta) const {
  std::int32_t best = outside;
  std::pair<double, Point> least = {std::numeric_limits<double>::max(), {}};
  bool is_complete = true;
  all_patches->find(holding(x), [&](const int number) {
    if (slots[number] < 0) {
      wanted.insert(number);
      is_complete = false;
    }
    if (!is_complete)
      return false;
    const Patch &patch = patches[slots[number]];
    patch.is_used = true;
    const auto within = [&](const Bounds &box, const double reach) {
      return box.squared_distance(x) <= reach * reach;
    };
    patch.tree.find([&](const Bounds &box) { return within(box, patch.reach); },
                    [&](const int item) {
                      const std::int32_t cell = patch.first_cell + item;
                      const HostCell &shape = cells[cell];
                      if (!within(shape.bounds, shape.reach()))
                        return false;
                      Point local = {};
                      const std::pair rating(shape.distance(layout, row(cell), x, local),
                                             shape.centre);
                      if (rating < least && rating.first <= shape.reach()) {
                        least = rating;
                        best = cell;
                        eta = local;
                      }
                      return false;
                    });
    return false;
  });
  return is_complete ? best : elsewhere;
}

void HostField::locate(const Points &points, Places &places) const {
  places.cell.resize(points.size);
  places.local.resize(points.size);
  std::int32_t latest = outside;
  for (std::size_t i = 0; i < points.size; ++i) {
    Point x = {};
    for (int d = 0; d < layout.dimension; ++d)
      x[d] = points.x[d][i];
    // Neighbours in a batch mostly share their cell, or else their patch.
    Point eta = {};
    std::int32_t cell = latest;
    const int first_try = latest >= 0 ? slot_of_cell[latest] : -1;
    if (cell >= 0 &&
        !(holding(x)(cells[cell].bounds) && cells[cell].holds(layout, row(cell), x, eta)))
      cell = find_inside(patches[first_try], x, eta);
    if (cell < 0)
      all_patches->find(holding(x), [&](const int number) {
        if (slots[number] >= 0 && slots[number] != first_try)
          cell = find_inside(patches[slots[number]], x, eta);
        return cell >= 0;
      });
    if (cell < 0)
      cell = find_nearest(x, eta);
    if (cell >= 0) {
      latest = cell;
      patches[slot_of_cell[cell]].is_used = true;
    }
    places.cell[i] = cell;
    places.local.set(i, eta);
  }
}

bool HostField::adopt(const HostField &other, Places &places) const {
  if (all_patches != other.all_patches)
    return false;
  for (std::int32_t &cell : places.cell) {
    if (cell < static_cast<std::int32_t>(n_own))
      continue;
    const Patch &theirs = other.patches[other.slot_of_cell[cell]];
    if (const int slot = slots[theirs.number]; slot >= 0) {
      cell += patches[slot].first_cell - theirs.first_cell;
    } else {
      wanted.insert(theirs.number);
      cell = elsewhere;
    }
  }
  return true;
}

void HostField::evaluate(const Places &places, const int component, double *values) const {
  for (std::size_t i = 0; i < places.cell.size(); ++i)
    values[i] = places.cell[i] == outside ? std::numeric_limits<double>::quiet_NaN() : 0;
  if (!cells.empty())
    evaluate_polynomials(layout.dimension, layout.degree,
                         row(0) + layout.map_size() + component * layout.component_size(),
                         layout.row_size(), places.cell.size(), places.cell.data(),
                         places.local.read(), values);
}

void HostField::fetch() {
  if (!on_any_rank(communicator, !wanted.empty()))
    return;
  Parcels<int> requests;
  for (const int number : wanted)
    requests[std::ranges::upper_bound(first_patches, number) - first_patches.begin() - 1].push_back(
        number);
  wanted.clear();

  // A patch travels as the length of its rows, followed by them.
  Parcels<double> replies;
  for (const auto &[rank, numbers] : adelm::exchange(communicator, requests))
    for (const int number : numbers) {
      const Patch &patch = patches[slots[number]];
      const std::size_t length = patch.n_cells * layout.row_size();
      replies[rank].push_back(static_cast<double>(length));
      replies[rank].insert(replies[rank].end(), row(patch.first_cell),
                           row(patch.first_cell) + length);
    }
  for (const auto &[rank, reply] : adelm::exchange(communicator, replies)) {
    std::span<const double> rest = reply;
    for (const int number : requests[rank]) {
      const auto length = static_cast<std::size_t>(rest[0]);
      add_patch(number, rest.subspan(1, length));
      rest = rest.subspan(1 + length);
    }
  }
}

} // namespace adelm
