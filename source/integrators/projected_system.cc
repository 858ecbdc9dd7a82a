#include <adelm/integrators/projected_system.h>

#include <adelm/parallel/simd.h>

#include <algorithm>
#include <array>
#include <complex>

namespace adelm {

namespace {

using Complex = std::complex<double>;

/// Without the care for infinities that the operator takes.
Complex times(const Complex a, const Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// One of each conjugate pair in exp z ≈ P/Q = Σ residue/(z − pole).
struct PartialFraction {
  explicit PartialFraction(Complex z) {
    const auto slope = [](const Complex x) {
      return -4.0 / 7 + x * (2.0 / 7 + x * (-2.0 / 35 + x / 210.0));
    };
    for (int iteration = 0; iteration < 6; ++iteration)
      z -= (1.0 + z * (-4.0 / 7 + z * (1.0 / 7 + z * (-2.0 / 105 + z / 840.0)))) / slope(z);
    pole = z;
    residue = (1.0 + z * (3.0 / 7 + z * (1.0 / 14 + z / 210.0))) / slope(z);
  }

  Complex pole;
  Complex residue;
};

/// The upper triangle is stored by columns, with the reciprocals of its diagonal.
ADELM_VECTORIZED void substitute_back(const int n, const Complex *__restrict upper,
                                      Complex *__restrict x) {
  for (int j = n - 1; j >= 0; --j) {
    const Complex *column = upper + std::size_t(j) * n;
    const Complex value = x[j] = times(x[j], column[j]);
    for (int i = 0; i < j; ++i)
      x[i] -= times(value, column[i]);
  }
}

/// H y − y, with one more entry.
ADELM_VECTORIZED void find_slope(const std::vector<std::vector<double>> &columns,
                                 const std::vector<double> &y, double *__restrict slope) {
  std::fill_n(slope, y.size() + 1, 0.0);
  for (std::size_t j = 0; j < y.size(); ++j) {
    const double *const column = columns[j].data();
    const double value = y[j];
    for (std::size_t i = 0; i < j + 2; ++i)
      slope[i] += column[i] * value;
    slope[j] -= value;
  }
}

/// Of a H + b I, with partial pivoting.
class HessenbergFactors {
public:
  HessenbergFactors(const std::vector<std::vector<double>> &columns, const int n, const Complex a,
                    const Complex b)
      : n(n), upper(std::size_t(n) * n), multipliers(n), is_swapped(n) {
    for (int j = 0; j < n; ++j) {
      Complex *column = &upper[std::size_t(j) * n];
      for (int i = 0; i < std::min(j + 2, n); ++i)
        column[i] = a * columns[j][i] + (i == j ? b : 0);
      eliminate(column, j);
      if (j + 1 < n) {
        is_swapped[j] = std::norm(column[j + 1]) > std::norm(column[j]);
        if (is_swapped[j])
          std::swap(column[j], column[j + 1]);
        multipliers[j] = column[j + 1] / column[j];
      }
      column[j] = 1.0 / column[j];
    }
  }

  void solve(std::vector<Complex> &x) const {
    eliminate(x.data(), n - 1);
    substitute_back(n, upper.data(), x.data());
  }

private:
  void eliminate(Complex *x, const int n_steps) const {
    for (int k = 0; k < n_steps; ++k) {
      if (is_swapped[k])
        std::swap(x[k], x[k + 1]);
      x[k + 1] -= times(multipliers[k], x[k]);
    }
  }

  int n;
  std::vector<Complex> upper;
  std::vector<Complex> multipliers;
  std::vector<bool> is_swapped;
};

} // namespace

// With y′ = B y + c, a step adds h φ₁(hB) y′, and its integral is h y + h² φ₂(hB) y′. The φ have
// the poles of the exponential, with residues divided by the pole and by its square.
ProjectedSolution::ProjectedSolution(const std::vector<std::vector<double>> &columns,
                                     const int size, const double beta, const double gamma,
                                     const double length, const int n_steps)
    : integral(size) {
  static const std::array fractions = {PartialFraction({3.2128, 4.7731}),
                                       PartialFraction({4.7872, 1.5675})};
  const double h = length / n_steps;
  std::vector<HessenbergFactors> factors;
  factors.reserve(fractions.size());
  for (const PartialFraction &fraction : fractions)
    factors.emplace_back(columns, size, h / gamma - fraction.pole, -h / gamma);

  std::vector<double> y(size);
  std::vector<double> slope(size + 1);
  std::vector<Complex> x(size);
  for (int step = 0; step < n_steps; ++step) {
    find_slope(columns, y, slope.data());
    for (int j = 0; j < size; ++j)
      integral[j] += h * y[j];
    slope[0] += beta * gamma;
    for (std::size_t k = 0; k < fractions.size(); ++k) {
      std::copy_n(slope.begin(), size, x.begin());
      factors[k].solve(x);
      const Complex first = 2 * h / gamma * fractions[k].residue / fractions[k].pole;
      const Complex second = h * first / fractions[k].pole;
      for (int i = 0; i < size; ++i) {
        y[i] += times(first, x[i]).real();
        integral[i] += times(second, x[i]).real();
      }
    }
    states.push_back(y);
  }
}

} // namespace adelm
