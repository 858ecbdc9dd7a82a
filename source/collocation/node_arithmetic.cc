#include <adelm/collocation/node_arithmetic.h>

#include <numeric>

namespace adelm {

namespace {

ADELM_VECTORIZED void add_two(const std::size_t n, const double factor, const double *a,
                              const double *b, double *out) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    out[i] += factor * a[i] * b[i];
}

ADELM_VECTORIZED void add_three(const std::size_t n, const double *a, const double *b,
                                const double *c, double *out) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    out[i] += a[i] * b[i] * c[i];
}

ADELM_VECTORIZED void add_one(const std::size_t n, const double factor, const double *a,
                              double *out) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    out[i] += factor * a[i];
}

/// Several vectors at once spare passes over the other one.
constexpr std::size_t n_together = 4;
using Group = std::array<const double *, n_together>;

ADELM_VECTORIZED void add_group(const std::size_t n, const std::array<double, n_together> factors,
                                const Group group, double *out) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    out[i] += factors[0] * group[0][i] + factors[1] * group[1][i] + factors[2] * group[2][i] +
              factors[3] * group[3][i];
}

ADELM_VECTORIZED void multiply_group(const std::size_t n, const Group group, const double *a,
                                     double *products) {
  std::array<std::array<double, 2 * n_lanes>, n_together> sums = {};
  std::size_t i = 0;
  for (; i + 2 * n_lanes <= n; i += 2 * n_lanes)
    for (std::size_t j = 0; j < n_together; ++j)
#pragma omp simd
      for (std::size_t k = 0; k < 2 * n_lanes; ++k)
        sums[j][k] += group[j][i + k] * a[i + k];
  for (std::size_t j = 0; j < n_together; ++j)
    products[j] = std::inner_product(a + i, a + n, group[j] + i,
                                     std::accumulate(sums[j].begin(), sums[j].end(), 0.0));
}

Group group_at(const std::span<const NodeVector> vectors, const std::size_t first) {
  return {vectors[first].data(), vectors[first + 1].data(), vectors[first + 2].data(),
          vectors[first + 3].data()};
}

ADELM_VECTORIZED void mix(const std::size_t n, const double of_a, const double *a,
                          const double of_b, const double *b, double *out) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    out[i] = of_a * a[i] + of_b * b[i];
}

ADELM_VECTORIZED void scale(const std::size_t n, const double *factors, double *out) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    out[i] *= factors[i];
}

/// Several sums at once hide the wait for each addition.
template <typename Term>
double sum_of(const std::size_t n, const Term &term) {
  constexpr std::size_t n_sums = 16;
  std::array<double, n_sums> sums = {};
  std::size_t i = 0;
  for (; i + n_sums <= n; i += n_sums)
#pragma omp simd
    for (std::size_t k = 0; k < n_sums; ++k)
      sums[k] += term(i + k);
  double total = 0;
  for (; i < n; ++i)
    total += term(i);
  for (const double sum : sums)
    total += sum;
  return total;
}

ADELM_VECTORIZED double sum_two(const std::size_t n, const double *a, const double *b) {
  return sum_of(n, [=](const std::size_t i) { return a[i] * b[i]; });
}

ADELM_VECTORIZED double sum_squares(const std::size_t n, const double *weights, const double *b) {
  return sum_of(n, [=](const std::size_t i) { return weights[i] * b[i] * b[i]; });
}

} // namespace

void add_product(const double factor, const NodeArray &a, const NodeArray &b, NodeArray &out) {
  if (a.empty() || b.empty())
    return;
  out.resize(a.size());
  add_two(a.size(), factor, a.data(), b.data(), out.data());
}

void add_product(const NodeArray &a, const NodeArray &b, const NodeArray &c, NodeArray &out) {
  if (a.empty() || b.empty() || c.empty())
    return;
  out.resize(a.size());
  add_three(a.size(), a.data(), b.data(), c.data(), out.data());
}

void add_multiple(const double factor, const std::span<const double> a, double *out) {
  add_one(a.size(), factor, a.data(), out);
}

// Backwards, since products_with() leaves the last vectors in the cache.
void add_combination(const double factor, const std::span<const double> weights,
                     const std::span<const NodeVector> vectors, double *out) {
  std::size_t j = weights.size();
  for (; j >= n_together; j -= n_together)
    add_group(vectors[0].size(),
              {factor * weights[j - 4], factor * weights[j - 3], factor * weights[j - 2],
               factor * weights[j - 1]},
              group_at(vectors, j - n_together), out);
  while (j-- > 0)
    add_multiple(factor * weights[j], vectors[j], out);
}

void interpolate(const NodeArray &a, const NodeArray &b, const double share, NodeArray &out) {
  out.resize(std::max(a.size(), b.size()));
  mix(out.size(), a.empty() ? 0 : 1 - share, (a.empty() ? b : a).data(), b.empty() ? 0 : share,
      (b.empty() ? a : b).data(), out.data());
}

void multiply(const NodeArray &factors, NodeArray &out) {
  scale(out.size(), factors.data(), out.data());
}

double sum_of_products(const std::span<const double> a, const double *b) {
  return sum_two(a.size(), a.data(), b);
}

std::vector<double> products_with(const std::span<const NodeVector> vectors,
                                  const std::span<const double> a) {
  std::vector<double> products(vectors.size());
  std::size_t j = 0;
  for (; j + n_together <= vectors.size(); j += n_together)
    multiply_group(a.size(), group_at(vectors, j), a.data(), &products[j]);
  for (; j < vectors.size(); ++j)
    products[j] = sum_of_products(a, vectors[j].data());
  return products;
}

double weighted_square(const std::span<const double> weights, const double *values) {
  return sum_squares(weights.size(), weights.data(), values);
}

} // namespace adelm
