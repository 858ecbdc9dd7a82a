#include <adelm/data/curved_grid.h>

#include <adelm/data/data_axis.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {
namespace {

using Place = CurvedGrid::Place;

/// What is asked of the grid as a whole is decided at so many columns and rows.
constexpr std::size_t n_samples = 9;
/// In cells. Less than this is taken for rounding.
constexpr double straightness = 1e-3;
/// In cells. Faces lie nearer than this to the middle between two centres.
constexpr double offset_slack = 0.24;

double cross(const Place &a, const Place &b) {
  return a[0] * b[1] - a[1] * b[0];
}

double median(std::vector<double> values) {
  std::erase_if(values, [](const double value) { return !std::isfinite(value); });
  if (values.empty())
    return NAN;
  std::ranges::nth_element(values, values.begin() + values.size() / 2);
  return values[values.size() / 2];
}

/// The median of a function of column and row.
template <typename Function>
double typical(const std::array<std::size_t, 2> &size, const Function &function) {
  std::vector<double> values;
  for (std::size_t b = 0; b < n_samples; ++b)
    for (std::size_t a = 0; a < n_samples; ++a)
      values.push_back(function((2 * a + 1) * size[0] / (2 * n_samples),
                                (2 * b + 1) * size[1] / (2 * n_samples)));
  return median(std::move(values));
}

/// A step in columns and rows, near a node.
Place in_cells(const CurvedGrid &grid, const std::size_t i, const std::size_t j,
               const Place &step) {
  const Place a = grid.tangent(0, i, j), b = grid.tangent(1, i, j);
  return {cross(step, b) / cross(a, b), cross(a, step) / cross(a, b)};
}

} // namespace

Place CurvedGrid::step(const Place &a, const Place &b) const {
  const double along_x = b[0] - a[0];
  return {in_degrees && std::abs(along_x) > 180 ? std::remainder(along_x, 360) : along_x,
          b[1] - a[1]};
}

Place CurvedGrid::tangent(const int direction, const std::size_t i, const std::size_t j) const {
  Place sum = {};
  int n = 0;
  for (const int side : {-1, 1}) {
    std::array other = {i, j};
    if ((other[direction] += side) >= size[direction])
      continue;
    if (const Place part = step(at(i, j), at(other[0], other[1])); !std::isnan(part[0] + part[1])) {
      sum = {sum[0] + side * part[0], sum[1] + side * part[1]};
      ++n;
    }
  }
  return n == 0 ? Place{NAN, NAN} : Place{sum[0] / n, sum[1] / n};
}

void CurvedGrid::drop_placeholders() {
  std::vector<bool> dropped(x.size());
  for (std::size_t j = 0; j < size[1]; ++j)
    for (std::size_t i = 0; i < size[0]; ++i) {
      const auto equals = [&](const std::size_t a, const std::size_t b) {
        return a < size[0] && b < size[1] && at(a, b) == at(i, j);
      };
      dropped[j * size[0] + i] =
          std::isnan(at(i, j)[0] + at(i, j)[1]) ||
          ((equals(i - 1, j) || equals(i + 1, j)) && (equals(i, j - 1) || equals(i, j + 1)));
    }
  for (std::size_t k = 0; k < x.size(); ++k)
    if (dropped[k])
      x[k] = y[k] = NAN;
}

std::optional<std::array<std::vector<double>, 2>> CurvedGrid::as_axes() const {
  std::array<std::vector<double>, 2> axes;
  for (std::size_t i = 0; i < size[0]; ++i)
    axes[0].push_back(at(i, 0)[0]);
  for (std::size_t j = 0; j < size[1]; ++j)
    axes[1].push_back(at(0, j)[1]);
  Place slack;
  for (int d = 0; d < 2; ++d) {
    const double cell = std::abs(tangent(d, size[0] / 2, size[1] / 2)[d]);
    slack[d] = std::max(straightness * cell,
                        std::min(2 * single_precision_rounding(axes[d]), 50 * straightness * cell));
  }
  for (std::size_t j = 0; j < size[1]; ++j)
    for (std::size_t i = 0; i < size[0]; ++i)
      if (const Place off = step({axes[0][i], axes[1][j]}, at(i, j));
          !(std::abs(off[0]) < slack[0] && std::abs(off[1]) < slack[1]))
        return std::nullopt;
  return axes;
}

std::optional<Place> CurvedGrid::offset_of(const CurvedGrid &other) const {
  Place offset;
  for (int d = 0; d < 2; ++d) {
    const double found = typical(
        {std::min(size[0], other.size[0]), std::min(size[1], other.size[1])},
        [&](auto i, auto j) { return in_cells(*this, i, j, step(at(i, j), other.at(i, j)))[d]; });
    offset[d] = std::round(2 * found) / 2;
    if (!(std::abs(found - offset[d]) < offset_slack && std::abs(offset[d]) <= 2))
      return std::nullopt;
  }
  return offset;
}

CurvedGrid CurvedGrid::resampled(const std::vector<double> &columns,
                                 const std::vector<double> &rows) const {
  CurvedGrid result = {{columns.size(), rows.size()}, {}, {}, in_degrees};
  const auto cell_of = [](const double place, const std::size_t n) {
    return static_cast<std::size_t>(std::clamp(std::floor(place), 0.0, static_cast<double>(n) - 2));
  };
  const auto between = [&](const Place &a, const Place &b, const double fraction) {
    if (fraction == 0 || fraction == 1)
      return fraction == 0 ? a : b;
    const Place whole = step(a, b);
    return Place{a[0] + fraction * whole[0], a[1] + fraction * whole[1]};
  };
  for (const double row : rows)
    for (const double column : columns) {
      const std::size_t i = cell_of(column, size[0]), j = cell_of(row, size[1]);
      const double along = column - static_cast<double>(i), across = row - static_cast<double>(j);
      const Place place = between(between(at(i, j), at(i + 1, j), along),
                                  between(at(i, j + 1), at(i + 1, j + 1), along), across);
      result.x.push_back(place[0]);
      result.y.push_back(place[1]);
    }
  return result;
}

// The first columns may be written again after the last.
std::size_t CurvedGrid::find_period() const {
  const std::size_t last = size[0] - 1;
  if (!in_degrees || size[0] < 8)
    return 0;
  const auto gap = [&](const int d) {
    return typical(size, [&](std::size_t /*i*/, const std::size_t j) {
      return in_cells(*this, last, j, step(at(last, j), at(0, j)))[d];
    });
  };
  const double along = gap(0), whole = std::round(along);
  if (!(std::abs(along - whole) < offset_slack && std::abs(gap(1)) < offset_slack && whole <= 1 &&
        whole >= -3))
    return 0;
  return static_cast<std::size_t>(static_cast<double>(last) + whole);
}

std::vector<double> CurvedGrid::find_angles() const {
  std::vector<double> angles;
  angles.reserve(x.size());
  for (std::size_t j = 0; j < size[1]; ++j)
    for (std::size_t i = 0; i < size[0]; ++i) {
      const Place along = tangent(0, i, j);
      const double width = in_degrees ? std::cos(at(i, j)[1] * std::numbers::pi / 180) : 1;
      const double angle = std::atan2(along[1], width * along[0]);
      angles.push_back(std::isnan(angle) ? 0 : angle);
    }
  return angles;
}

bool CurvedGrid::is_right_handed() const {
  return !(
      typical(size, [&](auto i, auto j) { return cross(tangent(0, i, j), tangent(1, i, j)); }) < 0);
}

Bracket bracket(const std::vector<double> &nodes, const double x) {
  const std::size_t upper = std::lower_bound(nodes.begin(), nodes.end() - 1, x) - nodes.begin();
  if (upper == 0 || x >= nodes[upper])
    return {upper, upper, 0};
  const double fraction = (x - nodes[upper - 1]) / (nodes[upper] - nodes[upper - 1]);
  // Two files may round the same coordinate differently.
  if (std::min(fraction, 1 - fraction) < 10 * straightness)
    return {upper - (fraction < 0.5), upper - (fraction < 0.5), 0};
  return {upper - 1, upper, fraction};
}

} // namespace adelm
