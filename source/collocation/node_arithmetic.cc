#include <adelm/collocation/node_arithmetic.h>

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

void multiply(const NodeArray &factors, NodeArray &out) {
  scale(out.size(), factors.data(), out.data());
}

double sum_of_products(const std::span<const double> a, const double *b) {
  return sum_two(a.size(), a.data(), b);
}

double weighted_square(const std::span<const double> weights, const double *values) {
  return sum_squares(weights.size(), weights.data(), values);
}

} // namespace adelm
