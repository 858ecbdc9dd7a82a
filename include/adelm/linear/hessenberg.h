#pragma once

#include <complex>
#include <span>
#include <vector>

namespace adelm {

/// By LAPACK, of the square matrix whose column j begins with the j + 2 entries of columns[j].
std::vector<std::complex<double>>
eigenvalues_of_hessenberg(std::span<const std::vector<double>> columns);

} // namespace adelm
