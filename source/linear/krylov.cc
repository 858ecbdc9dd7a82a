#include <adelm/linear/krylov.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/vector_memory.h>

#include <algorithm>
#include <deque>
#include <limits>

namespace adelm {

namespace {

using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

struct Operator {
  void vmult(Vector &out, const Vector &in) const { map(in.begin(), out.begin()); }
  const LinearMap &map;
};

class Control final : public dealii::SolverControl {
public:
  explicit Control(const KrylovTask &task)
      : SolverControl(std::numeric_limits<unsigned>::max(), 0, false, false), task(task) {}

  State check(const unsigned step, const double residual) override {
    lstep = step;
    lvalue = residual;
    return lcheck = task.is_done(static_cast<int>(step), residual) ? success : iterate;
  }

private:
  const KrylovTask &task;
};

} // namespace

// deal.II's own pool would outlive MPI in a host that has started MPI itself.
class KrylovSolver::Pool final : public dealii::VectorMemory<Vector> {
public:
  Vector *alloc() override {
    if (unused.empty())
      return &vectors.emplace_back();
    Vector *const vector = unused.back();
    unused.pop_back();
    return vector;
  }

  void free(const Vector *const vector) override {
    unused.push_back(&*std::ranges::find(vectors, vector, [](Vector &own) { return &own; }));
  }

private:
  std::deque<Vector> vectors;
  std::vector<Vector *> unused;
};

void KrylovSolver::solve(const NodeNumbering &numbering, const KrylovTask &task,
                         NodeVector &vector) {
  if (!pool)
    pool = std::make_shared<Pool>();
  Pool &memory = *pool;
  const Pool::Pointer first(memory);
  const Pool::Pointer second(memory);
  Vector &solution = *first;
  Vector &right_hand_side = *second;
  for (Vector *own : {&solution, &right_hand_side})
    if (own->get_partitioner() == numbering.partitioner)
      *own = 0;
    else
      own->reinit(numbering.partitioner);
  std::copy_n(vector.begin(), numbering.n_owned, right_hand_side.begin());
  Control control(task);
  const Operator matrix = {task.matrix};
  const Operator preconditioner = {task.preconditioner};
  if (task.is_symmetric) {
    dealii::SolverCG<Vector>(control, memory)
        .solve(matrix, solution, right_hand_side, preconditioner);
  } else {
    using Gmres = dealii::SolverGMRES<Vector>;
    Gmres(control, memory, Gmres::AdditionalData(task.basis_size))
        .solve(matrix, solution, right_hand_side, preconditioner);
  }
  std::copy_n(solution.begin(), numbering.n_owned, vector.begin());
}

} // namespace adelm
