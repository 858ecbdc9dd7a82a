#include <adelm/characteristics/midpoint_map.h>

#include <boost/math/quadrature/gauss.hpp>

#include <algorithm>
#include <cmath>

namespace adelm {

bool MidpointMap::advance(const int n, PathState &state, const double from, const double to) const {
  if (model.dimension < 3)
    return advance(Part::whole, n, state, from, to);
  const double middle = (from + to) / 2;
  return advance(Part::in_yz, n, state, from, middle) && advance(Part::in_xy, n, state, from, to) &&
         advance(Part::in_yz, n, state, middle, to);
}

bool MidpointMap::advance(const Part part, const int n, PathState &state, const double from,
                          const double to) const {
  const double half = (to - from) / 2;
  PathState middle;
  PathState flow;
  for (int d = 0; d < model.dimension; ++d)
    std::copy_n(state[d].begin(), n, middle[d].begin());
  // The iteration contracts until the change is rounding, and then stops shrinking.
  double last_change = std::numeric_limits<double>::infinity();
  for (int iteration = 0; iteration < 100; ++iteration) {
    velocity(part, n, middle, from + half, flow);
    double change = 0;
    for (int d = 0; d < model.dimension; ++d) {
      double largest = 0;
      for (int i = 0; i < n; ++i) {
        const double next = state[d][i] + half * flow[d][i];
        largest = std::max(largest, std::abs(next - middle[d][i]));
        middle[d][i] = next;
      }
      change = std::max(change, largest / model.extent(d));
    }
    if (change < 1e-16 || (change < 1e-11 && change >= last_change)) {
      for (int d = 0; d < model.dimension; ++d)
        for (int i = 0; i < n; ++i)
          state[d][i] += 2 * half * flow[d][i];
      return true;
    }
    if (change > 10)
      return false;
    last_change = change;
  }
  return false;
}

void MidpointMap::velocity(const Part part, const int n, const PathState &state, const double time,
                           PathState &flow) const {
  PathState x;
  for (int d = 0; d < 3; ++d)
    for (int i = 0; i < n; ++i)
      x[d][i] = d < model.dimension ? state[d][i] : 0;
  model.geometry->wrap(n, {x[0].data(), x[1].data(), x[2].data()});
  const std::array<double *, 3> components = {flow[0].data(), flow[1].data(), flow[2].data()};
  model.velocity.evaluate(
      {static_cast<std::size_t>(n), {x[0].data(), x[1].data(), x[2].data()}, time},
      components.data());
  if (part == Part::whole)
    return;

  PathArray w;
  x[1] = state[1]; // w is not periodic in y.
  shared_flow(n, x, time, w);
  for (int i = 0; i < n; ++i) {
    flow[1][i] = part == Part::in_yz ? flow[1][i] + w[i] : -w[i];
    flow[part == Part::in_yz ? 0 : 2][i] = 0;
  }
}

void MidpointMap::shared_flow(const int n, const PathState &state, const double time,
                              PathArray &w) const {
  const double middle = model.geometry->bounding_box().lower[1] + model.extent(1) / 2;
  const double offset = model.extent(0) / 2048;
  PathState x;
  PathState flow;
  const std::array<double *, 3> components = {flow[0].data(), flow[1].data(), flow[2].data()};
  std::fill_n(w.begin(), n, 0.0);
  // One Gauss point on [−1, 1] along y, and one term of a difference in x.
  const auto add = [&](const double node, const double shift, const double weight) {
    for (int i = 0; i < n; ++i) {
      x[0][i] = state[0][i] + shift;
      x[1][i] = middle + (1 + node) / 2 * (state[1][i] - middle);
    }
    model.velocity.evaluate(
        {static_cast<std::size_t>(n), {x[0].data(), x[1].data(), state[2].data()}, time},
        components.data());
    for (int i = 0; i < n; ++i)
      w[i] += weight * (state[1][i] - middle) / 2 * flow[0][i];
  };

  if (model.velocity.traits.affine) {
    for (const double side : {-1.0, 1.0})
      add(0, side * model.extent(0), side / model.extent(0));
    return;
  }
  using Gauss = boost::math::quadrature::gauss<double, 10>;
  for (std::size_t q = 0; q < Gauss::abscissa().size(); ++q)
    for (const double node : {-Gauss::abscissa()[q], Gauss::abscissa()[q]})
      for (const double side : {-offset, offset}) {
        add(node, side, Gauss::weights()[q] * 2 / (3 * side));
        add(node, 2 * side, -Gauss::weights()[q] / (12 * side));
      }
}

} // namespace adelm
