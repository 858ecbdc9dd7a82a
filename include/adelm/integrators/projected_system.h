#pragma once

#include <vector>

namespace adelm {

/// The system H y′ = (H − I) y/γ + β e₁, y(0) = 0, where H is what Arnoldi's process makes of
/// (M + γA)⁻¹M on its first vectors. It is solved by steps of the L-stable Padé approximation of
/// order 7, each of which costs two solves with a Hessenberg matrix.
struct ProjectedSolution {
  /// columns[j] has the j + 2 entries of H's column j; the first `size` columns count.
  ProjectedSolution(const std::vector<std::vector<double>> &columns, int size, double beta,
                    double gamma, double length, int n_steps);

  /// y after each step, and ∫ y dt over all.
  std::vector<std::vector<double>> states;
  std::vector<double> integral;
};

} // namespace adelm
