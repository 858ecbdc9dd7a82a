#include <adelm/data/interpolant.h>

#include <adelm/data/cell_finder.h>
#include <adelm/data/cell_values.h>
#include <adelm/data/nearest_on_mesh.h>
#include <adelm/errors.h>
#include <adelm/mesh/mesh_checks.h>

#include <fmt/format.h>

#include <numbers>

namespace adelm {
namespace {

constexpr std::size_t batch_size = TimeBatch::capacity;
/// Neighbouring cells whose values are bounded together.
constexpr std::size_t block_size = 32;
/// A box that meets no more blocks is bounded cell by cell.
constexpr std::size_t most_blocks_opened = 6;
/// In cells. Values at the centres of cells stand for the half cell beyond them, too.
constexpr double coverage_slack = 0.75;
constexpr int samples_per_side = 256;

void include(Interval &bounds, const double value) {
  bounds = {std::min(bounds.lower, value), std::max(bounds.upper, value)};
}

Bounds in_plane(const Region &box) {
  return {{box.lower[0], box.lower[1], 0}, {box.upper[0], box.upper[1], 0}};
}

std::vector<Point> outline_of_box(const Region &box) {
  std::vector<Point> points;
  for (int k = 0; k <= samples_per_side; ++k)
    for (int d = 0; d < 2; ++d)
      for (Point x : {box.lower, box.upper}) {
        x[d] = std::lerp(box.lower[d], box.upper[d], static_cast<double>(k) / samples_per_side);
        points.push_back(x);
      }
  return points;
}

[[noreturn]] void refuse_uncovered(const DataSet &set, const Bounds &extent, const Point &x) {
  throw InputError(fmt::format(
      "The {} of {} lies within {} to {}{}, and does not cover the domain at {}. Domain/Shape = "
      "data makes its water the domain.",
      set.mesh ? "mesh" : "curvilinear grid", name_of(set), describe_place(extent.lower, 2),
      describe_place(extent.upper, 2), set.geographic ? " degrees" : "", describe_place(x, 2)));
}

/// Beyond the cells a field has the value at the nearest place on their rim. A flow fades from
/// that to zero within the width of a cell, if what lies there is land.
class MeshInterpolant final : public Interpolant {
public:
  MeshInterpolant(const DataSet &set, std::unique_ptr<DataCells> its_cells,
                  const FieldContext &context)
      : components(set.components), cells(std::move(its_cells)), finder(std::move(cells->mesh)),
        is_flow(set.is_flow), fades(is_flow && cells->has_coast), block_tree(sort_into_blocks()) {
    traits.geographic = set.geographic;
    traits.depends_on[2] = false;
    require_room_for_record(set, n_values());
    for (int &node : cells->nodes)
      node *= static_cast<int>(components.size());
    const double latitude = (context.region.lower[1] + context.region.upper[1]) / 2;
    for (int c = 0; c < std::ssize(components); ++c)
      nearest.emplace_back(*cells, c,
                           set.geographic ? std::cos(latitude * std::numbers::pi / 180) : 1);
    check_coverage(set, context);
  }

  std::size_t n_values() const override {
    const Window &window = cells->windows[0];
    return components.size() *
           std::max(cells->n_nodes, window[0].nodes.size() * window[1].nodes.size());
  }

  std::vector<std::vector<double>> read(const std::size_t first, const std::size_t n) override {
    std::vector<std::vector<std::vector<double>>> records(n);
    for (std::size_t c = 0; c < components.size(); ++c) {
      std::vector<std::vector<double>> parts = components[c].gather(cells->windows[c], first, n);
      for (std::size_t r = 0; r < n; ++r) {
        const auto is_missing = [](const double value) { return std::isnan(value); };
        has_land = has_land || std::ranges::any_of(parts[r], is_missing);
        if (is_flow)
          std::ranges::replace_if(parts[r], is_missing, 0.0);
        else if (!nearest[c].fill(parts[r]))
          throw InputError(fmt::format("All values of {} are missing around the domain.",
                                       components[c].series->describe_record(first + r)));
        records[r].push_back(std::move(parts[r]));
      }
    }
    std::vector<std::vector<double>> result;
    result.reserve(n);
    for (const auto &record : records)
      result.push_back(cells->at_nodes(record));
    return result;
  }

  void evaluate(const Points &points, const std::size_t start, const TimeBatch &times,
                double *const *values) const override {
    const double *const x = points.x[0] + start, *const y = points.x[1] + start;
    CellPlaces places;
    finder.locator.locate(times.size, {x, y}, places.cells, {places.xi[0], places.xi[1]});
    std::pair<std::size_t, double> faded[batch_size];
    std::size_t n_faded = 0;
    for (std::size_t i = 0; i < times.size; ++i)
      if (places.cells[i] >= 0) [[likely]]
        __builtin_prefetch(nodes_of(places.cells[i]).data());
      else {
        const RimPlace place = finder.nearest_on_rim({x[i], y[i], 0});
        places.cells[i] = place.cell;
        places.xi[0][i] = place.xi[0];
        places.xi[1][i] = place.xi[1];
        if (fades)
          faded[n_faded++] = {start + i, std::max(0.0, 1 - place.distance * place.distance)};
      }
    interpolate(*cells, places, times, {values, components.size()}, start);
    for (const auto &[i, weight] : std::span(faded, n_faded))
      for (std::size_t c = 0; c < components.size(); ++c)
        values[c][i] *= weight;
  }

  Interval range(const int component, const Region &region,
                 const std::span<const Moment> moments) const override {
    const Bounds box = in_plane(region);
    const std::vector<int> met = blocks_meeting(box);
    thread_local std::vector<CellPart> parts;
    parts.clear();
    Interval bounds = {HUGE_VAL, -HUGE_VAL};
    for (const int block : met)
      if (met.size() <= most_blocks_opened) {
        for (const int cell : cells_of(block))
          if (finder.bounds_of(cell).meets(box))
            finder.add_part_in(cell, box, parts);
      } else
        for (const Moment &moment : moments)
          for (DataRecord *record : {moment.before, moment.after}) {
            const Interval part = block_ranges(*record, component)[block];
            bounds = {std::min(bounds.lower, part.lower), std::max(bounds.upper, part.upper)};
          }
    if (finder.add_rim_near(box, fades ? 1 : HUGE_VAL, parts) && fades)
      include(bounds, 0);
    for (const CellPart &part : parts)
      include_part(bounds, component, part, moments);
    // Rounding may let a point on an edge slip between its two cells.
    if (bounds.lower > bounds.upper) {
      Region wider = region;
      for (int d = 0; d < 2; ++d) {
        const double margin = 4 * rounding_distance(box.lower[d], box.upper[d]) +
                              (box.upper[d] - box.lower[d]) + 1e-100;
        wider.lower[d] -= margin;
        wider.upper[d] += margin;
      }
      return std::isfinite(wider.upper[0] + wider.upper[1]) ? range(component, wider, moments)
                                                            : Interval{-HUGE_VAL, HUGE_VAL};
    }
    return bounds;
  }

  Point narrowest(const Region &box) const override {
    Point widths = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
    const std::vector<int> met = blocks_meeting(in_plane(box));
    for (int d = 0; d < 2; ++d)
      for (const int block : met)
        widths[d] = std::min(widths[d], block_widths[block][d]);
    return met.empty() ? Point{0, 0, HUGE_VAL} : widths;
  }

private:
  std::span<const int> cells_of(const std::size_t block) const {
    return std::span(order).subspan(block * block_size,
                                    std::min(block_size, order.size() - block * block_size));
  }

  BoxTree sort_into_blocks() {
    order = finder.locator.maps.cells_by_place();
    std::vector<Bounds> bounds((order.size() + block_size - 1) / block_size);
    block_widths.assign(bounds.size(), {HUGE_VAL, HUGE_VAL});
    for (std::size_t block = 0; block < bounds.size(); ++block)
      for (const int cell : cells_of(block)) {
        bounds[block].include(finder.bounds_of(cell).lower);
        bounds[block].include(finder.bounds_of(cell).upper);
        for (int d = 0; d < 2; ++d)
          block_widths[block][d] =
              std::min(block_widths[block][d], finder.widths_of(cell)[d] / cells->n_parts);
      }
    return BoxTree(bounds);
  }

  std::vector<int> blocks_meeting(const Bounds &box) const {
    std::vector<int> met;
    block_tree.find([&](const Bounds &other) { return box.meets(other); },
                    [&](const int block) {
                      met.push_back(block);
                      return false;
                    });
    return met;
  }

  std::span<const int> nodes_of(const int cell) const {
    const std::size_t n = (cells->n_parts + 1) * (cells->n_parts + 1);
    return std::span(cells->nodes).subspan(n * cell, n);
  }

  const std::vector<Interval> &block_ranges(DataRecord &record, const int component) const {
    record.block_ranges.resize(components.size());
    std::vector<Interval> &ranges = record.block_ranges[component];
    for (std::size_t block = ranges.size(); block < block_widths.size(); ++block) {
      Interval &bounds = ranges.emplace_back(Interval{HUGE_VAL, -HUGE_VAL});
      for (const int cell : cells_of(block))
        for (const int node : nodes_of(cell))
          include(bounds, record.values[node + component]);
    }
    return ranges;
  }

  /// The extremes lie at the corners into which the cell's own parts cut this one.
  void include_part(Interval &bounds, const int component, const CellPart &part,
                    const std::span<const Moment> moments) const {
    CellPlaces places;
    std::size_t n = 0;
    for (const double along : {0.0, 0.5, 1.0})
      for (const double across : {0.0, 0.5, 1.0})
        if (cells->n_parts == 2 || (along != 0.5 && across != 0.5)) {
          places.cells[n] = part.cell;
          places.xi[0][n] = std::clamp(along, part.xi[0].lower, part.xi[0].upper);
          places.xi[1][n++] = std::clamp(across, part.xi[1].lower, part.xi[1].upper);
        }
    TimeBatch times;
    std::array<double, 9> values;
    double *const first = values.data();
    for (const auto &[before, after, fraction] : moments) {
      times.fill(n, before->values.data() + component, after->values.data() + component, fraction);
      interpolate(*cells, places, times, {&first, 1}, 0);
      for (const double value : std::span(first, n))
        include(bounds, value);
    }
  }

  /// Within the extent of a mesh, what it leaves out is land.
  void check_coverage(const DataSet &set, const FieldContext &context) {
    const Bounds &extent = cells->extent;
    bool leaves_cells = false;
    for (const Point &x :
         context.outline.empty() ? outline_of_box(context.region) : context.outline) {
      int cell = 0;
      Point xi;
      finder.locator.locate(1, {&x[0], &x[1]}, &cell, {&xi[0], &xi[1]});
      if (cell >= 0 || finder.nearest_on_rim(x).distance <= coverage_slack)
        continue;
      const Point margin = {1e-2 * (extent.upper[0] - extent.lower[0]),
                            1e-2 * (extent.upper[1] - extent.lower[1]), 0};
      if (!cells->has_coast || !extent.meets({{x[0] - margin[0], x[1] - margin[1], 0},
                                              {x[0] + margin[0], x[1] + margin[1], 0}}))
        refuse_uncovered(set, extent, x);
      leaves_cells = true;
    }
    if (leaves_cells)
      warn_once(context, fmt::format("a part of the domain lies outside the cells of {}, and is "
                                     "taken to be land: {}.",
                                     name_of(set),
                                     is_flow ? "nothing flows there" : "the nearest value holds"));
    Bounds inner = in_plane(context.region);
    for (int d = 0; d < 2; ++d) {
      const double margin = 1e-6 * (inner.upper[d] - inner.lower[d]);
      inner.lower[d] += margin;
      inner.upper[d] -= margin;
    }
    traits.continuous = !leaves_cells;
    has_land = leaves_cells || (cells->has_coast && finder.rim_meets(inner));
  }

  std::vector<DataComponent> components;
  std::unique_ptr<DataCells> cells;
  CellFinder finder;
  bool is_flow;
  bool fades;
  std::vector<NearestOnMesh> nearest;
  /// The cells, block by block.
  std::vector<int> order;
  /// Of the narrowest part of a cell in each block, along x and y.
  std::vector<std::array<double, 2>> block_widths;
  BoxTree block_tree;
};

} // namespace

std::unique_ptr<Interpolant> make_mesh_interpolant(const DataSet &set,
                                                   const FieldContext &context) {
  std::unique_ptr<DataCells> cells =
      (set.mesh ? cells_of_mesh : cells_of_curved_grid)(set, context.region);
  if (cells->mesh.cells.empty())
    refuse_uncovered(set, cells->extent, context.region.lower);
  return std::make_unique<MeshInterpolant>(set, std::move(cells), context);
}

} // namespace adelm
