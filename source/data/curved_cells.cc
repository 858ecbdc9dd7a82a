#include <adelm/data/curved_cells.h>

#include <adelm/errors.h>
#include <adelm/mesh/polygon.h>

#include <fmt/format.h>

namespace adelm {
namespace {

/// The first and the number of the fewest places in a row that include all that are marked.
std::pair<std::size_t, std::size_t> marked_span(const std::vector<bool> &marks, const bool wraps) {
  const std::size_t n = marks.size();
  const std::size_t first = std::ranges::find(marks, true) - marks.begin();
  if (first == n)
    return {0, 0};
  const std::size_t last = n - 1 - (std::find(marks.rbegin(), marks.rend(), true) - marks.rbegin());
  std::pair span(first, last - first + 1);
  for (std::size_t k = first + 1, previous = first; wraps && k <= last; ++k)
    if (marks[k]) {
      if (n - (k - previous - 1) < span.second)
        span = {k, n - (k - previous - 1)};
      previous = k;
    }
  return span;
}

/// The cells between four centres. On a staggered grid the faces and the corners of the model's
/// cells are nodes too, so that each component is bilinear between its own values.
class CurvedCells final : public DataCells {
public:
  CurvedCells(const DataSet &set, const Region &region) : placer(region, set.geographic) {
    const CurvedWindow window(set, placer);
    const CurvedGrid &grid = window.grid;
    for (std::size_t k = 0; k < grid.x.size(); ++k)
      if (!std::isnan(grid.x[k]))
        extent.include(placer.place(grid.x[k], grid.y[k]));
    if (window.centres[0].nodes.empty())
      return;
    n_parts = set.is_staggered ? 2 : 1;
    for (int d = 0; d < 2; ++d) {
      const std::vector<double> &centres = window.centres[d].nodes;
      size[d] = centres.size();
      for (std::size_t k = 0; k <= n_parts * (size[d] - 1); ++k)
        numbers[d].push_back(centres[0] + static_cast<double>(k) / n_parts);
    }
    n_nodes = numbers[0].size() * numbers[1].size();
    for (const DataComponent &component : set.components)
      windows.push_back(window.around(component.axes));
    for (const std::size_t j : window.centres[1].indices)
      for (const std::size_t i : window.centres[0].indices) {
        places.push_back(grid.at(i, j));
        if (!set.angles.empty()) {
          const double angle = set.angles[j * grid.size[0] + i];
          directions.push_back({std::cos(angle), std::sin(angle)});
        }
      }
    side = set.is_mirrored ? -1 : 1;
    collect_cells(window, name_of(set));
  }

  std::vector<double> at_nodes(const std::vector<std::vector<double>> &read) const override {
    const std::size_t n = read.size();
    std::vector<double> values(n_nodes * n);
    for (std::size_t c = 0; c < n; ++c) {
      std::vector<Bracket> columns;
      for (const double number : numbers[0])
        columns.push_back(bracket(windows[c][0].nodes, number));
      double *to = &values[c];
      for (const double number : numbers[1]) {
        const Bracket row = bracket(windows[c][1].nodes, number);
        const double *const below = &read[c][row.lower * windows[c][0].nodes.size()];
        const double *const above = &read[c][row.upper * windows[c][0].nodes.size()];
        for (const auto &[left, right, fraction] : columns) {
          const double a = below[left] + fraction * (below[right] - below[left]);
          const double b = above[left] + fraction * (above[right] - above[left]);
          *to = a + row.fraction * (b - a);
          to += n;
        }
      }
    }
    if (!directions.empty())
      turn(values, n);
    return values;
  }

  Point place_of(const int component, const std::size_t index) const override {
    const Window &window = windows[component];
    const auto centre = [&](const int d, const std::size_t k) {
      return static_cast<std::size_t>(
          std::clamp(window[d].nodes[k] - numbers[d][0], 0.0, static_cast<double>(size[d]) - 1));
    };
    const std::size_t n = window[0].nodes.size();
    const CurvedGrid::Place &place = places[centre(1, index / n) * size[0] + centre(0, index % n)];
    return placer.place(place[0], place[1]);
  }

private:
  void collect_cells(const CurvedWindow &window, const std::string &name) {
    CellCollector collector(mesh, size[0] * size[1], name);
    for (std::size_t j = 0; j + 1 < size[1]; ++j)
      for (std::size_t i = 0; i + 1 < size[0]; ++i) {
        std::array<Point, 4> corners = window.corners(i, j);
        has_coast |= std::isnan(corners[0][0] + corners[1][0] + corners[2][0] + corners[3][0]);
        placer.for_each_copy(corners, [&] {
          if (!is_proper_cell(corners, window.is_right_handed))
            return;
          // The cells of a left-handed grid have the rows as their first direction.
          const std::size_t first = j * size[0] + i, last = first + size[0] + 1;
          if (window.is_right_handed)
            collector.add({first, first + 1, last - 1, last},
                          {corners[0], corners[1], corners[3], corners[2]});
          else
            collector.add({first, last - 1, first + 1, last},
                          {corners[0], corners[3], corners[1], corners[2]});
          for (int b = 0; b <= n_parts; ++b)
            for (int a = 0; a <= n_parts; ++a)
              nodes.push_back(static_cast<int>((n_parts * j + (window.is_right_handed ? b : a)) *
                                                   numbers[0].size() +
                                               n_parts * i + (window.is_right_handed ? a : b)));
        });
      }
  }

  /// Between centres the direction is the mean of theirs.
  void turn(std::vector<double> &values, const std::size_t n_components) const {
    double *vector = values.data();
    for (std::size_t b = 0; b < numbers[1].size(); ++b)
      for (std::size_t a = 0; a < numbers[0].size(); ++a, vector += n_components) {
        double cosine = 0, sine = 0;
        for (const std::size_t j : {b / n_parts, (b + n_parts - 1) / n_parts})
          for (const std::size_t i : {a / n_parts, (a + n_parts - 1) / n_parts}) {
            cosine += directions[j * size[0] + i][0];
            sine += directions[j * size[0] + i][1];
          }
        const double scale = 1 / std::sqrt(std::max(cosine * cosine + sine * sine, 1e-12));
        const double u = scale * vector[0], v = scale * side * vector[1];
        vector[0] = cosine * u - sine * v;
        vector[1] = sine * u + cosine * v;
      }
  }

  Placer placer;
  /// Of the window's centres.
  std::array<std::size_t, 2> size = {};
  std::vector<CurvedGrid::Place> places;
  /// Of the first component, at those centres; empty if it needs no turning.
  std::vector<std::array<double, 2>> directions;
  double side = 1;
  /// The columns and rows of the nodes, in the numbers of centres.
  std::array<std::vector<double>, 2> numbers;
};

} // namespace

bool is_proper_cell(std::array<Point, 4> corners, const bool is_right_handed) {
  if (!is_right_handed)
    std::swap(corners[1], corners[3]);
  return is_convex(corners);
}

CurvedWindow::CurvedWindow(const DataSet &set, const Placer &placer)
    : grid(set.curved_grid.value()), period(grid.find_period()),
      is_right_handed(grid.is_right_handed()) {
  std::array marks = {std::vector<bool>(period > 0 ? period : grid.size[0] - 1),
                      std::vector<bool>(grid.size[1] - 1)};
  for (std::size_t j = 0; j < marks[1].size(); ++j)
    for (std::size_t i = 0; i < marks[0].size(); ++i) {
      const std::size_t next = i + 1 == period ? 0 : i + 1;
      std::array<Point, 4> cell;
      for (int k = 0; k < 4; ++k) {
        const CurvedGrid::Place place = grid.at(k == 1 || k == 2 ? next : i, j + k / 2);
        cell[k] = {place[0], place[1], 0};
      }
      placer.for_each_copy(cell, [&] {
        if (is_proper_cell(cell, is_right_handed))
          marks[0][i] = marks[1][j] = true;
      });
    }
  for (int d = 0; d < 2; ++d) {
    const bool wraps = d == 0 && period > 0;
    const auto [first, n_cells] = marked_span(marks[d], wraps);
    for (std::size_t k = first; n_cells > 0 && k <= first + n_cells; ++k) {
      centres[d].nodes.push_back(static_cast<double>(k));
      centres[d].indices.push_back(wraps ? k % period : k);
    }
  }
  if (const std::size_t n = centres[0].nodes.size() * centres[1].nodes.size(); n > cell_limit())
    throw InputError(fmt::format("{} has {} cells around the domain; the limit is {}. Choose a "
                                 "smaller domain, or regrid the data to axes.",
                                 name_of(set), n, cell_limit()));
}

Window CurvedWindow::around(const std::array<std::vector<double>, 3> &axes) const {
  Window window = {{{}, {}, {{0}, {0}}}};
  for (int d = 0; d < 2; ++d) {
    const auto n = static_cast<long>(axes[d].size()), turn = static_cast<long>(period);
    const bool wraps = d == 0 && turn > 0 && n >= turn;
    auto first = static_cast<long>(std::floor(centres[d].nodes.front() - axes[d][0]));
    auto last = static_cast<long>(std::ceil(centres[d].nodes.back() - axes[d][0]));
    if (!wraps) {
      first = std::clamp(first, 0L, n - 1);
      last = std::clamp(last, 0L, n - 1);
    }
    for (long k = first; k <= last; ++k) {
      window[d].nodes.push_back(axes[d][0] + static_cast<double>(k));
      window[d].indices.push_back(wraps ? (k + turn) % turn : k);
    }
  }
  return window;
}

std::array<Point, 4> CurvedWindow::corners(const std::size_t i, const std::size_t j) const {
  std::array<Point, 4> result;
  for (int k = 0; k < 4; ++k) {
    const CurvedGrid::Place place =
        grid.at(centres[0].indices[i + (k == 1 || k == 2)], centres[1].indices[j + k / 2]);
    result[k] = {place[0], place[1], 0};
  }
  return result;
}

std::unique_ptr<DataCells> cells_of_curved_grid(const DataSet &set, const Region &region) {
  return std::make_unique<CurvedCells>(set, region);
}

} // namespace adelm
