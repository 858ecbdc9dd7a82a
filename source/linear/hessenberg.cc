#include <adelm/linear/hessenberg.h>

#include <Teuchos_LAPACK.hpp>

#include <algorithm>

namespace adelm {

std::vector<std::complex<double>>
eigenvalues_of_hessenberg(const std::span<const std::vector<double>> columns) {
  const std::size_t n = columns.size();
  std::vector<double> matrix(n * n);
  for (std::size_t j = 0; j < n; ++j)
    std::copy_n(columns[j].begin(), std::min(j + 2, n), &matrix[j * n]);
  std::vector<double> real(n);
  std::vector<double> imaginary(n);
  std::vector<double> work(n);
  const int size = static_cast<int>(n);
  int n_failed = 0;
  Teuchos::LAPACK<int, double>().HSEQR('E', 'N', size, 1, size, matrix.data(), size, real.data(),
                                       imaginary.data(), nullptr, 1, work.data(), size, &n_failed);
  std::vector<std::complex<double>> values;
  for (std::size_t i = std::max(n_failed, 0); i < n; ++i)
    values.emplace_back(real[i], imaginary[i]);
  return values;
}

} // namespace adelm
