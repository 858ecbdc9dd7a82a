#include <adelm/deal_ii.h>
#include <adelm/host/velocity_history.h>
#include <adelm/parallel/exchange.h>

#include <library/shared_folder.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/tensor_function.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/vector.h>

#include <random>

using namespace adelm;

namespace {

using Mesh = dealii::parallel::distributed::Triangulation<2>;

/// Of this rank's points, with the patches that they need.
PointList velocity_at(const Field &field, const PointList &points, const double time) {
  VelocityHistory &history = *history_of(field);
  PointList values = points;
  for (;; history.fetch_missing()) {
    history.evaluate(points.at_time(time), values.write().data());
    if (!on_any_rank(history.communicator(), history.n_missing() > 0))
      return values;
  }
}

/// Each rank asks for the points that deal.II has evaluated on the next.
template <int dim>
void expect_values_of_deal_ii(const dealii::Triangulation<dim> &mesh,
                              const dealii::Mapping<dim> &mapping,
                              const dealii::FiniteElement<dim> &element, const double accuracy,
                              const unsigned int first_component = 0) {
  dealii::DoFHandler<dim> dofs(mesh);
  dofs.distribute_dofs(element);
  dealii::Vector<double> vector(dofs.n_dofs());
  std::mt19937 random(1);
  for (double &entry : vector)
    entry = std::uniform_real_distribution(-1.0, 1.0)(random);
  HostVelocity<dim> velocity(mapping, dofs, first_component);
  velocity.push(0, vector);

  const dealii::Quadrature<dim> quadrature =
      element.reference_cell().is_simplex() ? dealii::Quadrature<dim>(dealii::QGaussSimplex<dim>(3))
                                            : dealii::Quadrature<dim>(dealii::QGauss<dim>(3));
  dealii::FEValues<dim> on_cell(mapping, element, quadrature,
                                dealii::update_values | dealii::update_quadrature_points);
  std::vector<dealii::Tensor<1, dim>> values(on_cell.n_quadrature_points);
  std::vector<std::array<Point, 2>> samples;
  for (const auto &cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned()) {
      on_cell.reinit(cell);
      on_cell[dealii::FEValuesExtractors::Vector(first_component)].get_function_values(vector,
                                                                                       values);
      for (const unsigned int q : on_cell.quadrature_point_indices()) {
        auto &[x, value] = samples.emplace_back();
        on_cell.quadrature_point(q).unroll(x.begin(), x.begin() + dim);
        values[q].unroll(value.begin(), value.begin() + dim);
      }
    }
#if DEAL_II_VERSION_GTE(9, 7, 0)
  MPI_Comm ranks = mesh.get_mpi_communicator();
#else
  MPI_Comm ranks = mesh.get_communicator();
#endif
  const int next = (this_rank(ranks) + 1) % n_ranks(ranks);
  samples = adelm::exchange(ranks, Parcels<std::array<Point, 2>>{{next, samples}}).begin()->second;

  PointList points;
  for (const auto &[x, value] : samples)
    points.push_back(x);
  const PointList found = velocity_at(velocity, points, 0);
  double miss = 0;
  double size = 0;
  for (std::size_t i = 0; i < samples.size(); ++i)
    for (int d = 0; d < dim; ++d) {
      miss += std::abs(found.x[d][i] - samples[i][1][d]);
      size += std::abs(samples[i][1][d]);
    }
  EXPECT_LT(miss, accuracy * size) << element.get_name();
}

template <int dim>
void refine_some(dealii::Triangulation<dim> &mesh) {
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center()[0] > 0.6)
      cell->set_refine_flag();
  mesh.execute_coarsening_and_refinement();
}

/// A host on the unit square, whose flow turns about the centre.
struct Turntable {
  explicit Turntable(MPI_Comm communicator = MPI_COMM_WORLD, const int level = 4)
      : mesh(communicator) {
    dealii::GridGenerator::hyper_cube(mesh);
    mesh.refine_global(level);
    problem.velocity = velocity;
    problem.initial_value = [](const Point &x, double) { return blob(x, 0, 0); };
  }

  void push(const double time, const double rate) {
    dofs.distribute_dofs(dealii::FESystem<2>(dealii::FE_Q<2>(1), 2));
    dealii::Vector<double> vector(dofs.n_dofs());
    for (const auto &cell : dofs.active_cell_iterators())
      for (unsigned int v = 0; cell->is_locally_owned() && v < 4; ++v) {
        vector(cell->vertex_dof_index(v, 0)) = rate * (0.5 - cell->vertex(v)[1]);
        vector(cell->vertex_dof_index(v, 1)) = rate * (cell->vertex(v)[0] - 0.5);
      }
    velocity.push(time, vector);
  }

  /// `spread` is the diffusivity times the time.
  static double blob(const Point &x, const double angle, const double spread) {
    const double square = std::pow(x[0] - 0.5 - 0.2 * std::cos(angle), 2) +
                          std::pow(x[1] - 0.5 - 0.2 * std::sin(angle), 2);
    return 0.005 / (0.005 + 4 * spread) * std::exp(-square / (0.005 + 4 * spread));
  }

  Mesh mesh;
  dealii::MappingQ<2> mapping{1};
  dealii::DoFHandler<2> dofs{mesh};
  HostVelocity<2> velocity{mapping, dofs};
  Problem problem;
};

Settings to_tolerance(const double tolerance) {
  Settings settings;
  settings.tolerance = tolerance;
  return settings;
}

class Host : public WithSharedFolder {};

} // namespace

TEST(HostVelocity, HasTheValuesOfAnyElementOnAnyMapping) {
  using namespace dealii;
  Mesh shell(MPI_COMM_WORLD);
  GridGenerator::hyper_shell(shell, {}, 0.5, 1);
  shell.refine_global(2);
  refine_some(shell);
  expect_values_of_deal_ii(shell, MappingQ<2>(3), FESystem<2>(FE_DGP<2>(1), 1, FE_Q<2>(2), 2),
                           1e-10, 1);
  expect_values_of_deal_ii(shell, MappingQ<2>(1), FESystem<2>(FE_DGQ<2>(0), 2), 1e-10);
  expect_values_of_deal_ii(shell, MappingQ<2>(1), FE_RaviartThomas<2>(1), 1e-6);

  parallel::distributed::Triangulation<3> ball(MPI_COMM_WORLD);
  GridGenerator::hyper_ball(ball, {1e3, 0, 0});
  ball.refine_global(2);
  expect_values_of_deal_ii(ball, MappingQ<3>(2), FESystem<3>(FE_Q<3>(2), 3), 1e-8);

  Triangulation<2> triangles;
  GridGenerator::subdivided_hyper_cube_with_simplices(triangles, 7);
  GridTools::distort_random(0.2, triangles);
  expect_values_of_deal_ii(triangles, MappingFE<2>(FE_SimplexP<2>(1)),
                           FESystem<2>(FE_SimplexP<2>(2), 2), 1e-10);
}

TEST(HostVelocity, IsLinearThroughUnevenRecordsOnChangingMeshes) {
  Turntable host;
  host.push(0, 1);
  host.push(0.3, 2);
  refine_some(host.mesh);
  host.push(0.5, 7); // Replaced by the next.
  host.push(0.4, 5);
  PointList points;
  for (const Point &x : {Point{0.75, 0.25}, {0.75, 1}, {0.75, -1e-3}})
    points.push_back(x);
  for (const auto &[time, rate] : {std::pair(0.15, 1.5), {0.35, 3.5}, {0.4, 5.0}, {0.65, 12.5}})
    for (const PointList flow = velocity_at(host.velocity, points, time);
         const double b : flow.x[1])
      EXPECT_NEAR(b, 0.25 * rate, 1e-12);
}

TEST(HostVelocity, FetchesOnlyWhatIsAskedFor) {
  Turntable host(MPI_COMM_WORLD, 7);
  host.push(0, 1);
  PointList line;
  for (int i = 0; i < 100; ++i)
    line.push_back({0.01 * i, 0.01 * i});
  velocity_at(host.velocity, line, 0);
  const HostField &field = *history_of(host.velocity)->records()[0].field;
  EXPECT_LT(field.n_held_cells() - field.n_own_cells(), 128 * 128 / 5);
}

TEST_F(Host, PathsCrossManyPartitionsInOneStep) {
  Turntable host(MPI_COMM_WORLD, 5);
  host.push(0, 5);
  host.problem.exact_solution = [](const Point &x, double t) {
    return Turntable::blob(x, 5 * t, 0);
  };
  Solver solver(host.problem);
  solver.advance_to(1);
  EXPECT_EQ(solver.statistics().step, 1);
  EXPECT_LT(solver.statistics().error.value(), 1e-3);
}

// At the rate 3 t² a step of length k after one of length l misses the angle by k³ + 3 k² l / 2.
TEST_F(Host, TheToleranceHoldsForTheExtrapolatedFlowAndTheDriftTellsTheRest) {
  for (const double diffusivity : {0.0, 2e-4}) {
    Turntable host;
    host.push(-0.05, 3 * 0.05 * 0.05);
    host.push(0, 0);
    double lag = 0;
    host.problem.diffusivity = diffusivity;
    host.problem.exact_solution = [&](const Point &x, const double t) {
      return Turntable::blob(x, t * t * t - lag, diffusivity * t);
    };
    Solver solver(host.problem, to_tolerance(3e-3));
    double time = 0;
    double before = 0.05;
    for (int step = 0; step < 10; ++step) {
      const double k = step % 2 == 0 ? 0.125 : 0.075;
      lag += k * k * (k + 1.5 * std::exchange(before, k));
      solver.advance_to(time += k);
      host.push(time, 3 * time * time);
      EXPECT_LT(solver.statistics().error.value(), 3e-3) << time;
    }
    EXPECT_EQ(solver.shortfall(), "");
    EXPECT_LE(history_of(host.velocity)->records().size(), 7);
    const double at_corner = lag * std::sqrt(0.5);
    EXPECT_NEAR(host.velocity.drift() / at_corner, 1.25, 0.25);
  }
}

TEST_F(Host, ACheckpointHoldsTheRecordsThatTheHostHasDropped) {
  const auto run = [&](MPI_Comm communicator, const int first_step) {
    Turntable host(communicator);
    host.problem.diffusivity = 1e-4;
    host.push(0.1 * first_step, std::cos(0.1 * first_step));
    Solver solver(host.problem, to_tolerance(1e-2), communicator);
    if (first_step > 0)
      solver.load(folder);
    for (int step = first_step + 1; step <= 5; ++step) {
      solver.advance_to(0.1 * step);
      host.push(0.1 * step, std::cos(0.1 * step));
      if (step == 3)
        solver.save(folder);
    }
    return std::array{solver.values_at({{0.65, 0.55}})[0], host.velocity.drift()};
  };
  std::array<double, 2> unbroken = {};
  on_last_ranks(3, [&](MPI_Comm communicator) { unbroken = run(communicator, 0); });
  on_last_ranks(2, [&](MPI_Comm communicator) {
    const auto [value, drift] = run(communicator, 3);
    EXPECT_NEAR(value, unbroken[0], 1e-7);
    EXPECT_NEAR(drift, unbroken[1], 1e-12);
  });
}

TEST_F(Host, KeepsRecordsForTheSlowerOfTwoSolvers) {
  Turntable host;
  host.push(0, 0);
  host.push(0.25, 1);
  host.problem.exact_solution = [](const Point &x, double) { return Turntable::blob(x, 0.875, 0); };
  Solver fast(host.problem);
  Solver slow(host.problem);
  for (const double time : {0.5, 0.75, 1.0}) {
    host.push(time, 1);
    fast.advance_to(time);
  }
  slow.advance_to(1);
  EXPECT_LT(slow.statistics().error.value(), 1e-3);
}

TEST_F(Host, MisuseIsRefused) {
  Turntable host;
  EXPECT_TRUE(is_refused([&] { Solver solver(host.problem); }, "push"));
  host.push(0.5, 1);
  EXPECT_TRUE(is_refused([&] { Solver(host.problem).advance_to(1); }, "first record"));
  EXPECT_TRUE(is_refused([&] { host.push(1, NAN); }, "not finite"));
  EXPECT_TRUE(is_refused([&] { host.velocity.push(1, dealii::Vector<double>(3)); }, "3 entries"));
  if (n_ranks(MPI_COMM_WORLD) > 1) {
    EXPECT_TRUE(is_refused([&] { Solver solver(host.problem, {}, MPI_COMM_SELF); }, "same ranks"));
  }
  host.problem.domain.upper_corner[0] = 1.2;
  EXPECT_TRUE(is_refused([&] { Solver solver(host.problem); }, "Velocity"));
}

TEST_F(Host, TakesOneComponentBackOntoAFacetedMesh) {
  Mesh mesh(MPI_COMM_WORLD);
  dealii::GridGenerator::hyper_shell(mesh, {}, 0.5, 1);
  mesh.refine_global(3);
  const dealii::MappingQ<2> mapping(1);
  dealii::DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(dealii::FESystem<2>(dealii::FE_DGP<2>(1), 1, dealii::FE_Q<2>(2), 1));
  Problem problem;
  problem.domain.shape = Domain::Shape::shell;
  problem.initial_value = Expression{"x + 2*y"};
  const Solver solver(problem);
  dealii::Vector<double> vector(dofs.n_dofs());
  interpolate(solver, mapping, dofs, vector, 1);
  for (const auto &cell : dofs.active_cell_iterators())
    for (unsigned int f = 0; cell->is_locally_owned() && f < 4; ++f)
      if (const auto i = cell->face(f)->dof_index(0); dofs.locally_owned_dofs().is_element(i)) {
        const dealii::Point<2> x = cell->face(f)->center();
        EXPECT_NEAR(vector(i), x[0] + 2 * x[1], x.norm() < 0.5 ? 5e-3 : 1e-12);
      }
  EXPECT_TRUE(is_refused([&] { interpolate(solver, mapping, dofs, vector, 0); }, "support points"));
  problem.domain.radius = 0.9;
  EXPECT_TRUE(
      is_refused([&] { interpolate(Solver(problem), mapping, dofs, vector, 1); }, "beyond"));
}

TEST(Functions, DescribeAProblem) {
  struct Plane : dealii::Function<2> {
    double value(const dealii::Point<2> &x, unsigned int) const override {
      return x[0] + 2 * x[1] - 4 * get_time();
    }
  } plane;
  plane.set_time(17);
  const dealii::Functions::ConstantFunction<2> source(1);
  Problem problem;
  problem.velocity = dealii::ConstantTensorFunction<1, 2>(dealii::Tensor<1, 2>({1, 2}));
  problem.diffusivity = dealii::ZeroTensorFunction<2, 2>();
  problem.source = source;
  problem.initial_value = problem.boundary_value = plane;
  Solver solver(problem);
  solver.advance_to(0.25);
  for (const Point &x : {Point{0.1, 0.2}, {0.8, 0.9}})
    EXPECT_NEAR(solver.values_at({x})[0], x[0] + 2 * x[1] - 1, 1e-4);
  EXPECT_EQ(plane.get_time(), 17);
  problem.source = dealii::Functions::ZeroFunction<3>();
  EXPECT_TRUE(is_refused([&] { Solver other(problem); }, "Source: the function is not one of 2D"));
}

namespace {

template <int dim>
void expect_view_of_solution(const Domain::Shape shape, const char *solution) {
  Problem problem;
  problem.dimension = dim;
  problem.domain.shape = shape;
  problem.initial_value = Expression{solution};
  problem.diffusivity = 1e-2;
  problem.end_time = 0.1;
  Settings settings;
  settings.tolerance = 1e-2;
  Solver solver(problem, settings);
  solver.advance_to(0.05);
  const SolutionView<dim> view(solver);
  const Statistics then = solver.statistics();
  solver.advance_to(0.1);

  dealii::FEValues<dim> on_cell(view.mapping(), view.dof_handler().get_fe(), dealii::QGauss<dim>(8),
                                dealii::update_values | dealii::update_JxW_values);
  std::vector<double> values(on_cell.n_quadrature_points);
  std::array<double, 2> integrals = {};
  for (const auto &cell : view.dof_handler().active_cell_iterators())
    if (cell->is_locally_owned()) {
      on_cell.reinit(cell);
      on_cell.get_function_values(view.vector(), values);
      for (const unsigned int q : on_cell.quadrature_point_indices()) {
        integrals[0] += on_cell.JxW(q) * values[q];
        integrals[1] += on_cell.JxW(q) * values[q] * values[q];
      }
    }
  global_sum(dim == 1 ? MPI_COMM_SELF : MPI_COMM_WORLD, integrals);
  EXPECT_NEAR(integrals[0], then.mass, 1e-6 * then.mass);
  EXPECT_NEAR(std::sqrt(integrals[1]), then.norm, 1e-6 * then.norm);
  EXPECT_THROW(SolutionView<dim % 3 + 1>{solver}, InputError);
}

} // namespace

TEST(SolutionView, IntegratesToTheSolversMassAndNorm) {
  expect_view_of_solution<1>(Domain::Shape::box, "x < 0.3");
  expect_view_of_solution<2>(Domain::Shape::ball, "exp(-((x-0.7)^2+y^2)/0.002)");
  expect_view_of_solution<3>(Domain::Shape::box, "1+x*y*z");
}
