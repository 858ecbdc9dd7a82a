// Water flows from a well of radius 1/2 out to radius 1, by Darcy's law b = −K∇p with ∇·b = 0, and
// carries a ring of tracer. DarcyFlow knows nothing of adelm; main() adds the transport.

#include <adelm/deal_ii.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_boundary.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <deal.II/numerics/vector_tools_mean_value.h>

#include <cmath>
#include <iostream>

using namespace dealii;
using HostVector = TrilinosWrappers::MPI::Vector;

/// Three sectors open as the time goes on.
double permeability(const Point<2> &x, const double time) {
  return 1 + 20 * time * time * std::cos(3 * std::atan2(x[1], x[0]));
}

/// As K depends on the angle alone, the flow is radial, and r² grows at the rate 2 K / ln 2.
class Ring : public Function<2> {
public:
  double value(const Point<2> &x, unsigned int /*component*/) const override {
    const double t = get_time();
    const double integral_of_k = t * (2 + permeability(x, t)) / 3;
    return std::exp(-std::pow((x.square() - 2 * integral_of_k / std::log(2) - 0.4) / 0.15, 2));
  }
};

class DarcyFlow {
public:
  DarcyFlow() {
    GridGenerator::hyper_shell(mesh, {}, 0.5, 1, 12, true);
    mesh.refine_global(2);
    scalars.distribute_dofs(FE_Q<2>(4));
    vectors.distribute_dofs(FESystem<2>(FE_DGQ<2>(3), 2));
    relevant = DoFTools::extract_locally_relevant_dofs(scalars);
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(scalars.locally_owned_dofs(), relevant);
#else
    constraints.reinit(relevant);
#endif
    for (const types::boundary_id id : {0, 1})
      VectorTools::interpolate_boundary_values(
          mapping, scalars, id, Functions::ConstantFunction<2>(id == 0 ? 1 : 0), constraints);
    constraints.close();
    velocity.reinit(vectors.locally_owned_dofs(), MPI_COMM_WORLD);
  }

  HostVector scalar_vector() const {
    return HostVector(scalars.locally_owned_dofs(), MPI_COMM_WORLD);
  }

  HostVector with_ghosts(const HostVector &owned) const {
    HostVector ghosted(scalars.locally_owned_dofs(), relevant, MPI_COMM_WORLD);
    ghosted = owned;
    return ghosted;
  }

  void solve(const double time) {
    const HostVector pressure = with_ghosts(solve_for_pressure(time));
    const FiniteElement<2> &element = vectors.get_fe();
    FEValues<2> on_cell(mapping, scalars.get_fe(), element.get_unit_support_points(),
                        update_gradients | update_quadrature_points);
    std::vector<Tensor<1, 2>> gradients(element.dofs_per_cell);
    Vector<double> values(element.dofs_per_cell);
    for (const auto &cell : vectors.active_cell_iterators())
      if (cell->is_locally_owned()) {
        on_cell.reinit(DoFHandler<2>::cell_iterator(&mesh, cell->level(), cell->index(), &scalars));
        on_cell.get_function_gradients(pressure, gradients);
        for (const unsigned int i : on_cell.quadrature_point_indices())
          values[i] = -permeability(on_cell.quadrature_point(i), time) *
                      gradients[i][element.system_to_component_index(i).first];
        cell->set_dof_values(values, velocity);
      }
    velocity.compress(VectorOperation::insert);
  }

  parallel::distributed::Triangulation<2> mesh{MPI_COMM_WORLD};
  MappingQ<2> mapping{4};
  DoFHandler<2> scalars{mesh};
  DoFHandler<2> vectors{mesh};
  HostVector velocity;

private:
  HostVector solve_for_pressure(const double time) const {
    TrilinosWrappers::SparsityPattern pattern(scalars.locally_owned_dofs(), MPI_COMM_WORLD);
    DoFTools::make_sparsity_pattern(scalars, pattern, constraints, false);
    pattern.compress();
    TrilinosWrappers::SparseMatrix matrix(pattern);
    HostVector right_side = scalar_vector();

    FEValues<2> on_cell(mapping, scalars.get_fe(), QGauss<2>(5),
                        update_gradients | update_quadrature_points | update_JxW_values);
    const unsigned int n = on_cell.dofs_per_cell;
    std::vector<types::global_dof_index> indices(n);
    for (const auto &cell : scalars.active_cell_iterators())
      if (cell->is_locally_owned()) {
        on_cell.reinit(cell);
        FullMatrix<double> stiffness(n, n);
        for (const unsigned int q : on_cell.quadrature_point_indices()) {
          const double weight = permeability(on_cell.quadrature_point(q), time) * on_cell.JxW(q);
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              stiffness(i, j) += weight * (on_cell.shape_grad(i, q) * on_cell.shape_grad(j, q));
        }
        cell->get_dof_indices(indices);
        constraints.distribute_local_to_global(stiffness, Vector<double>(n), indices, matrix,
                                               right_side);
      }
    matrix.compress(VectorOperation::add);
    right_side.compress(VectorOperation::add);

    TrilinosWrappers::PreconditionSSOR preconditioner;
    preconditioner.initialize(matrix);
    SolverControl control(1000, 1e-8 * right_side.l2_norm());
    HostVector pressure = scalar_vector();
    TrilinosWrappers::SolverCG(control).solve(matrix, pressure, right_side, preconditioner);
    constraints.distribute(pressure);
    return pressure;
  }

  IndexSet relevant;
  AffineConstraints<double> constraints;
};

/// The L2 distance of a finite element field from a function.
double distance(const DarcyFlow &flow, const HostVector &field, const Function<2> &function) {
  Vector<double> of_cells(flow.mesh.n_active_cells());
  VectorTools::integrate_difference(flow.mapping, flow.scalars, flow.with_ghosts(field), function,
                                    of_cells, QGauss<2>(6), VectorTools::L2_norm);
  return VectorTools::compute_global_error(flow.mesh, of_cells, VectorTools::L2_norm);
}

int main(int argc, char **argv) try {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  DarcyFlow flow;
  flow.solve(0);

  adelm::HostVelocity<2> velocity(flow.mapping, flow.vectors);
  velocity.push(0, flow.velocity);
  Ring ring;
  adelm::Problem problem;
  problem.domain.shape = adelm::Domain::Shape::shell;
  problem.end_time = 0.12;
  problem.velocity = velocity;
  problem.initial_value = ring;
  problem.boundary_value = ring;
  adelm::Settings settings;
  settings.tolerance = 3e-3;
  adelm::Solver tracer(problem, settings);

  for (int step = 1; step <= 12; ++step) {
    const double time = 0.01 * step;
    tracer.advance_to(time);
    flow.solve(time); // It could depend on the tracer at this time.
    velocity.push(time, flow.velocity);
  }
  HostVector concentration = flow.scalar_vector();
  adelm::interpolate(tracer, flow.mapping, flow.scalars, concentration);

  ring.set_time(problem.end_time);
  const double error =
      distance(flow, concentration, ring) / distance(flow, flow.scalar_vector(), ring);

  // The solver's own mesh and solution serve deal.II's tools as they are.
  const adelm::SolutionView<2> view(tracer);
  const double mean = VectorTools::compute_mean_value(view.mapping(), view.dof_handler(),
                                                      QGauss<2>(8), view.vector(), 0);
  const double mass = mean * 0.75 * numbers::PI;
  DataOut<2> picture;
  picture.add_data_vector(view.dof_handler(), view.vector(), "tracer");
  picture.build_patches(view.mapping(), 4, DataOut<2>::curved_inner_cells);
  picture.write_vtu_in_parallel("tracer.vtu", MPI_COMM_WORLD);

  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << "Mass by VectorTools: " << mass << "\nEstimated error of the transport: "
              << tracer.statistics().estimated_error.value()
              << "\nDrift from the extrapolated velocity: " << velocity.drift()
              << "\nTrue error on the mesh of the flow: " << error << '\n';
  if (std::abs(mass / tracer.statistics().mass - 1) > 1e-6)
    return 1;
  // A ring of width 0.1 that has drifted is wrong by about ten times that distance.
  return error < settings.tolerance + 10 * velocity.drift() && error < 0.01 ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
