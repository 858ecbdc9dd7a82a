#pragma once

#include <adelm/fem/node_numbering.h>

#include <functional>
#include <memory>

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

/// deal.II's solvers. Their vectors are kept from one solve to the next, since fresh memory is
/// slow.
class KrylovSolver {
public:
  /// Collective. Starts from zero, and replaces the right-hand side by the solution.
  void solve(const NodeNumbering &numbering, const KrylovTask &task, NodeVector &vector);

private:
  class Pool;
  std::shared_ptr<Pool> pool;
};

} // namespace adelm
