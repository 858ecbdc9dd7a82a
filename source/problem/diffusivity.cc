#include <adelm/problem/diffusivity.h>

namespace adelm {

Diffusivity::Diffusivity(const Model &model, const Points &points)
    : order(model.diffusivity.n_components > 1 ? model.dimension : 1), size(points.size),
      storage(order * order * size + 1) {
  std::array<double *, 9> components = {};
  for (int c = 0; c < order * order; ++c)
    components[c] = &storage[c * size];
  model.diffusivity.evaluate(points, components.data());
  check_diffusivity(model, points, components.data());
}

// For a tensor, 1/trace(ε⁻¹): the determinant over the sum of the principal minors.
double Diffusivity::least(const std::size_t point) const {
  if (!is_tensor())
    return storage[point];
  const auto at = [&](const int i, const int j) { return entry(i % order, j % order)[point]; };
  double determinant = 0;
  double minors = 0;
  for (int j = 0; j < order; ++j) {
    determinant +=
        at(0, j) * (order == 2 ? (1 - 2 * j) * at(1, j + 1)
                               : at(1, j + 1) * at(2, j + 2) - at(1, j + 2) * at(2, j + 1));
    minors += order == 2 ? at(j, j) : at(j, j) * at(j + 1, j + 1) - at(j, j + 1) * at(j, j + 1);
  }
  return determinant > 0 && minors > 0 ? determinant / minors : 0;
}

} // namespace adelm
