#include <adelm/collocation/rough_data.h>

#include <adelm/collocation/motion.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace adelm {

namespace {

/// From this decay of the modes on, a function is taken for rough: all of its last modes may be
/// misplaced. Below, Gauss-Lobatto quadrature gains about twice the digits that the modes do.
constexpr double rough_decay = 0.5;
/// The share of the last modes that a jump turns into an error of the mean.
constexpr double aliased_share = 0.3;
/// These bound the work on a part, by its dimension, and the number of collective calls.
constexpr std::array<int, 4> most_patches = {1, 100, 400, 100};
constexpr int most_rounds = 50;

struct Aliasing {
  Aliasing(const CellSpectra &spectra, const Element &element) {
    const int p = element.degree;
    for (int d = 0; d < element.dimension; ++d) {
      const double last = std::sqrt(spectra[d].above(p >= 4 ? p - 2 : p - 1));
      const double part =
          aliased_share * last * std::min(1.0, std::pow(spectra[d].decay(p) / rough_decay, 4));
      // Of directions that are alike, rounding must not choose one.
      if (part > 1.001 * amplitude) {
        amplitude = part;
        direction = d;
      }
    }
  }

  double amplitude = 0;
  int direction = 0;
};

/// A box in the unit cube of a part.
struct Patch {
  std::size_t part;
  Point lower = {0, 0, 0};
  Point width = {1, 1, 1};
};

std::array<int, 3> counts_of(const Element &element, const CellPart &part) {
  std::array<int, 3> counts = {1, 1, 1};
  for (int d = 0; d < element.dimension; ++d)
    counts[d] = part.face >= 0 && d == part.face / 2 ? 1 : element.degree + 1;
  return counts;
}

double measure_of(const CellMap &map, const CellPart &part) {
  const CellSize size = map.size(part.cell);
  return size.volume / (part.face >= 0 ? size.sides[part.face / 2] : 1);
}

/// Sums the projections of functions that are polynomials on a patch and zero elsewhere.
class PatchProjector {
public:
  PatchProjector(const Space &space, const std::span<const CellPart> parts)
      : element(space.element), map(space.map), parts(parts) {}

  void append_points(const Patch &patch, PartPoints &batch) const {
    const CellPart &part = parts[patch.part];
    const std::vector<double> nodes = inner_nodes(element, map, part.cell);
    Grid grid(element.dimension, nodes);
    for (int d = 0; d < element.dimension; ++d)
      for (double &x : grid.coordinates[d])
        x = std::clamp(patch.lower[d] + x * patch.width[d], nodes.front(), nodes.back());
    if (part.face >= 0)
      grid = grid.with(part.face / 2, part.face % 2 == 0 ? nodes.front() : nodes.back());
    map.append_points(part.cell, grid, batch.points);
    batch.scales.resize(batch.points.size(), map.share(part.cell));
    batch.boundary_ids.resize(batch.points.size(),
                              part.face >= 0 ? map.boundary_id(part.cell, part.face) : -1);
  }

  void add(const Patch &patch, const double *values, const std::span<double> result) {
    static const Table same = {1, 1, {{{1}}}};
    const std::array<int, 3> counts = counts_of(element, parts[patch.part]);
    const auto along = [&](const int d) {
      return counts[d] > 1 ? &table(patch.lower[d], patch.width[d]) : &same;
    };
    CellArray projected;
    transform(element.dimension, {along(0), along(1), along(2)}, values, projected);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] += projected[i];
  }

private:
  const Table &table(const double lower, const double width) {
    const auto [entry, is_new] = tables.try_emplace({lower, width});
    if (is_new) {
      std::vector<double> places = element.points;
      for (double &x : places)
        x = lower + x * width;
      Table moments =
          element.modes_to_nodes.then(interpolation(element.nodes, places)).transposed();
      for (int i = 0; i < moments.n_in; ++i)
        for (double &moment : moments.entries[i])
          moment *= width * element.line_weights[i];
      entry->second = element.values.then(moments).then(element.modes_to_nodes);
    }
    return entry->second;
  }

  const Element &element;
  const CellMap &map;
  const std::span<const CellPart> parts;
  std::map<std::pair<double, double>, Table> tables;
};

/// `allowed` is an L2 norm on a part.
void project(const Space &space, const std::span<const CellPart> parts,
             const DataFunction &function, const double allowed, const std::span<double> values) {
  const Element &element = space.element;
  const std::size_t n = parts.empty() ? 0 : values.size() / parts.size();
  PatchProjector projector(space, parts);
  std::vector<Patch> patches;
  for (std::size_t part = 0; part < parts.size(); ++part)
    patches.push_back({part});
  std::vector<double> found(values.begin(), values.end());
  std::vector<int> n_patches(parts.size(), 1);

  for (int round = 0;; ++round) {
    std::vector<Patch> halves;
    for (std::size_t i = 0; i < patches.size(); ++i) {
      Patch patch = patches[i];
      const CellPart &part = parts[patch.part];
      const Aliasing aliasing(spectra_of(element, counts_of(element, part), &found[i * n]),
                              element);
      const double error = aliasing.amplitude * patch.width[0] * patch.width[1] * patch.width[2] *
                           std::sqrt(measure_of(space.map, part));
      const std::span<double> result = values.subspan(patch.part * n, n);
      if (error > allowed && round < most_rounds &&
          n_patches[patch.part] < most_patches[element.dimension - (part.face >= 0 ? 1 : 0)]) {
        if (round == 0)
          std::ranges::fill(result, 0);
        ++n_patches[patch.part];
        patch.width[aliasing.direction] /= 2;
        halves.push_back(patch);
        patch.lower[aliasing.direction] += patch.width[aliasing.direction];
        halves.push_back(patch);
      } else if (round > 0) {
        projector.add(patch, &found[i * n], result);
      }
    }
    patches = std::move(halves);
    if (!on_any_rank(space.communicator(), !patches.empty()))
      return;
    PartPoints batch;
    for (const Patch &patch : patches)
      projector.append_points(patch, batch);
    found.resize(batch.points.size());
    function(batch, found.data());
  }
}

} // namespace

void project_rough_parts(const Space &space, const std::span<const CellPart> parts,
                         const DataFunction &function, const double accuracy,
                         const std::span<double> values) {
  if (space.element.degree < 2)
    return;
  double square = 0;
  const std::size_t n = parts.empty() ? 0 : values.size() / parts.size();
  for (std::size_t part = 0; part < parts.size(); ++part)
    square += measure_of(space.map, parts[part]) *
              spectra_of(space.element, counts_of(space.element, parts[part]), &values[part * n])[0]
                  .above(-1);
  project(space, parts, function, accuracy * std::sqrt(global_sum(space.communicator(), square)),
          values);
}

void project_rough_cells(const NodeBatches &batches, const DataFunction &function,
                         const double accuracy, NodeArray &values) {
  const Space &space = batches.space;
  const int n = space.element.n_nodes;
  if (space.element.degree < 2)
    return;
  const std::vector<CellSpectra> spectra = spectra_of(batches, values);
  std::vector<double> volumes;
  double square = 0;
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    square += volumes.emplace_back(space.map.size(space.cell(c)).volume) * spectra[c][0].above(-1);
  const double allowed = accuracy * std::sqrt(global_sum(space.communicator(), square));

  std::vector<std::size_t> rough;
  std::vector<CellPart> parts;
  std::vector<double> chosen;
  CellArray of_cell;
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    if (Aliasing(spectra[c], space.element).amplitude * std::sqrt(volumes[c]) > allowed) {
      rough.push_back(c);
      parts.push_back({space.cell(c)});
      batches.read(c, values, of_cell);
      chosen.insert(chosen.end(), of_cell.begin(), of_cell.begin() + n);
    }
  project(space, parts, function, allowed, chosen);
  for (std::size_t i = 0; i < rough.size(); ++i) {
    std::copy_n(&chosen[i * n], n, of_cell.begin());
    batches.write(rough[i], of_cell, values);
  }
}

void displace_jumps(const std::array<int, 3> &counts, const std::size_t spacing, double *values) {
  // A smooth function has at most half of its variation along a line between two nodes.
  constexpr double share_of_jump = 0.8;
  const std::size_t size = spacing * counts[0] * counts[1] * counts[2];
  std::vector<std::pair<std::size_t, double>> raised;
  std::size_t stride = spacing;
  for (int d = 0; d < 3; stride *= counts[d++])
    for (std::size_t block = 0; counts[d] > 2 && block < size; block += counts[d] * stride)
      for (std::size_t first = block; first < block + stride; first += spacing) {
        double variation = 0;
        // The largest rise and the largest fall, each with its low node.
        std::array<std::pair<double, std::size_t>, 2> steps = {};
        for (std::size_t i = first; i < first + (counts[d] - 1) * stride; i += stride) {
          const double change = values[i + stride] - values[i];
          variation += std::abs(change);
          if (auto &step = steps[change > 0 ? 0 : 1]; std::abs(change) > step.first)
            step = {std::abs(change), change > 0 ? i : i + stride};
        }
        const double least = share_of_jump * variation;
        const bool is_layer = std::max(steps[0].first, steps[1].first) <= least &&
                              steps[0].first + steps[1].first > least;
        for (int i = 0; i < 2; ++i)
          if (const auto [height, low] = steps[i]; is_layer || height > least)
            raised.emplace_back(low, values[i == 0 ? low + stride : low - stride]);
      }
  for (const auto &[node, value] : raised)
    values[node] = std::max(values[node], value);
}

} // namespace adelm
