#include <adelm/conservation/cubature_box.h>

#include <adelm/fem/element.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

constexpr int n_nodes = 5;

struct Rule {
  const Element &element = Element::of(1, n_nodes - 1);
  /// From the nodes to orthonormal Legendre modes, of which the first is the mean.
  Table to_modes = element.values.then(element.to_modes);
};

const Rule &rule() {
  static const Rule instance;
  return instance;
}

/// Of all nodes, for a box of measure one.
std::vector<double> weights_of(const CubatureBox &box) {
  const Table &to_modes = rule().to_modes;
  std::vector<double> weights(box.size(), 1);
  for (int d = 0, n_done = 1; d < 4; n_done *= box.count(d++))
    for (int k = box.count(d) - 1; box.count(d) > 1 && k >= 0; --k)
      for (int i = 0; i < n_done; ++i)
        weights[k * n_done + i] = weights[i] * to_modes.entries[k][0];
  return weights;
}

} // namespace

// The ends lie just inside, as a jump may well lie exactly on a side.
double CubatureBox::coordinate(const int d, const int index) const {
  return lower[d] + extent(d) * std::clamp(rule().element.nodes[index], 1e-9, 1 - 1e-9);
}

CubatureBox::Place CubatureBox::place(int node) const {
  Place result = {};
  for (int d = 0; d < 4; node /= count(d++))
    result[d] = coordinate(d, node % count(d));
  return result;
}

Grid CubatureBox::grid() const {
  Grid result(0, {});
  for (int d = 0; d < 3; ++d) {
    result.counts[d] = count(d);
    for (int i = 0; i < count(d); ++i)
      result.coordinates[d][i] = coordinate(d, i);
  }
  return result;
}

double CubatureBox::measure() const {
  double product = 1;
  for (int d = 0; d < 4; ++d)
    product *= extent(d) > 0 ? extent(d) : 1;
  return product;
}

// The rule is exact up to mode 7. The decay from modes 1 and 2 to modes 3 and 4 is continued to
// mode 8; where there is none, as at a jump, the error is of the size of the modes.
void CubatureBox::set_densities(const std::span<const double> all) {
  const int n = size();
  const int n_in_slice = n / count(in_time);
  densities.assign(all.begin(), all.begin() + n);
  slices.assign(all.size() / n_in_slice, 0);
  if (n == 1 || std::ranges::all_of(all, [](const double value) { return value == 0; })) {
    for (std::size_t i = 0; n == 1 && i < all.size(); ++i)
      slices[i] = measure() * all[i];
    amount = std::abs(slices[0]);
    return;
  }
  std::vector<double> weights = weights_of(*this);
  const double volume = measure();
  for (int i = 0; i < n; ++i)
    amount += (weights[i] *= volume) * std::abs(densities[i]);
  for (std::size_t slice = 0; slice < slices.size(); ++slice) {
    const double *weight = &weights[slice % count(in_time) * n_in_slice];
    for (int i = 0; i < n_in_slice; ++i)
      slices[slice] += weight[i] * all[slice * n_in_slice + i];
  }

  const Table &to_modes = rule().to_modes;
  for (int d = 0, stride = 1; d < 4; stride *= count(d++))
    for (int block = 0; count(d) > 1 && block < n; block += n_nodes * stride)
      for (int first = block; first < block + stride; ++first) {
        std::array<double, n_nodes> modes = {};
        for (int i = 0; i < n_nodes; ++i)
          for (int k = 1; k < n_nodes; ++k)
            modes[k] += to_modes.entries[i][k] * densities[first + i * stride];
        const double low = std::abs(modes[1]) + std::abs(modes[2]);
        const double high = std::abs(modes[3]) + std::abs(modes[4]);
        const double decay = 2 * high < low ? 2 * high / low : 1;
        errors[d] += 0.4 * high * decay * decay * weights[first] / to_modes.entries[0][0];
        tail = std::max(tail, high);
      }
}

void CubatureBox::clear_densities() {
  *this = {tree, face, lower, upper, is_steady};
}

double CubatureBox::integral(const int channel, const std::function<double(double)> &weight) const {
  double sum = 0;
  const int n = count(in_time);
  for (int i = 0; i < n; ++i)
    if (const double slice = slices[channel * n + i]; slice != 0)
      sum += slice * weight(coordinate(in_time, i));
  return sum;
}

double CubatureBox::interpolate(const Place &place) const {
  std::vector<double> values = densities;
  for (int d = in_time, n = size(); d >= 0; --d) {
    if (count(d) == 1)
      continue;
    const Table table =
        interpolation(rule().element.nodes, std::array{(place[d] - lower[d]) / extent(d)});
    n /= n_nodes;
    for (int i = 0; i < n; ++i) {
      values[i] *= table.entries[0][0];
      for (int k = 1; k < n_nodes; ++k)
        values[i] += table.entries[k][0] * values[k * n + i];
    }
  }
  return values[0];
}

std::pair<int, double> CubatureBox::extreme(const int direction, const int index) const {
  const int n = size();
  int stride = direction < 0 ? n : 1;
  for (int d = 0; d < direction; ++d)
    stride *= count(d);
  const auto for_each_node = [&](const auto &visit) {
    for (int block = index * stride; block < n; block += n_nodes * stride)
      for (int node = block; node < block + stride; ++node)
        visit(node);
  };
  double mean = 0;
  const int n_visited = direction < 0 ? n : n / n_nodes;
  for_each_node([&](const int node) { mean += densities[node] / n_visited; });
  std::pair<int, double> found = {index * stride, 0};
  for_each_node([&](const int node) {
    if (const double departure = std::abs(densities[node] - mean); departure > 1.001 * found.second)
      found = {node, departure};
  });
  return found;
}

} // namespace adelm
