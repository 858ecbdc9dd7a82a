#pragma once

#include <adelm/fem/node_numbering.h>

#include <functional>

namespace adelm {

/// On the owned nodes.
using LinearMap = std::function<void(const double *in, double *out)>;

struct KrylovTask {
  /// Conjugate gradients if so; otherwise GMRES, which monitors the preconditioned residual.
  bool is_symmetric = false;
  LinearMap matrix;
  LinearMap preconditioner;
  /// From the number of the iteration and the norm of its residual.
  std::function<bool(int, double)> is_done;
  /// After so many vectors GMRES starts afresh.
  unsigned basis_size = 0;
};

/// Collective. deal.II's solvers, started from zero. Replaces the right-hand side by the solution.
void solve_by_krylov(const NodeNumbering &numbering, const KrylovTask &task, NodeVector &vector);

} // namespace adelm
