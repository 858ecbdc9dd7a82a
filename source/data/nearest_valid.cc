#include <adelm/data/nearest_valid.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace adelm {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The squared distance height + (x − position)² to a value, the least of all from x = start on.
struct Parabola {
  double position, height, value, start;
};

/// Lowers the squared distances along one grid line to the lower envelope of their parabolas.
void sweep(const std::vector<double> &x, const std::size_t stride, double *squares, double *values,
           std::vector<Parabola> &envelope) {
  envelope.clear();
  for (std::size_t i = 0; i < x.size(); ++i) {
    Parabola next = {x[i], squares[i * stride], values[i * stride], -infinity};
    if (next.height == infinity)
      continue;
    for (; !envelope.empty(); envelope.pop_back()) {
      const Parabola &last = envelope.back();
      next.start =
          (x[i] + last.position + (next.height - last.height) / (x[i] - last.position)) / 2;
      if (next.start > last.start)
        break;
    }
    envelope.push_back(next);
  }
  for (std::size_t i = 0, k = 0; i < x.size() && !envelope.empty(); ++i) {
    while (k + 1 < envelope.size() && envelope[k + 1].start < x[i])
      ++k;
    if (squares[i * stride] > 0) {
      const double offset = x[i] - envelope[k].position;
      squares[i * stride] = envelope[k].height + offset * offset;
      values[i * stride] = envelope[k].value;
    }
  }
}

} // namespace

// Squared distance is a sum over directions, so one sweep in each finds its exact minimum.
double fill_with_nearest_valid(const std::array<std::vector<double>, 3> &axes,
                               std::vector<double> &values) {
  if (std::ranges::none_of(values, [](const double value) { return std::isnan(value); }))
    return 0;
  std::vector<double> squares(values.size());
  std::ranges::transform(values, squares.begin(),
                         [](const double value) { return std::isnan(value) ? infinity : 0; });
  std::vector<Parabola> envelope;
  std::size_t stride = 1;
  for (const std::vector<double> &x : axes) {
    for (std::size_t plane = 0; plane < values.size() && x.size() > 1; plane += stride * x.size())
      for (std::size_t line = plane; line < plane + stride; ++line)
        sweep(x, stride, &squares[line], &values[line], envelope);
    stride *= x.size();
  }
  return std::sqrt(std::ranges::max(squares));
}

} // namespace adelm
