#pragma once

#include <adelm/fem/space.h>

namespace adelm {

/// What a rank adds to a matrix, by the local numbers of nodes.
struct MatrixEntry {
  std::int32_t row;
  std::int32_t column;
  double value;
};

/// The inverse of a sparse matrix, or an approximation of it, by Trilinos.
class SparseInverse {
public:
  enum class Method {
    /// Amesos' KLU. It gathers the matrix on the first rank.
    factorization,
    /// Ifpack's ILU(0), on each rank's own block.
    incomplete_factorization,
    /// One cycle of ML's aggregation multigrid.
    symmetric_multigrid,
    multigrid
  };

  /// Collective. The matrix is over the nodes that `is_unknown` marks, ghosts included. Other
  /// entries are dropped.
  SparseInverse(const Space &space, const std::vector<bool> &is_unknown,
                std::vector<MatrixEntry> entries, Method method);
  ~SparseInverse();

  /// Collective. Replaces the values at the owned unknowns, and leaves all others.
  void apply(double *values) const;

  /// The same on all ranks.
  bool is_singular = false;

private:
  struct Trilinos;
  std::unique_ptr<Trilinos> trilinos;
};

} // namespace adelm
