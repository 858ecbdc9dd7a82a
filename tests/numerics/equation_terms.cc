#include "runs.h"

#include <data/data_files.h>

#include <fmt/ranges.h>

#include <numbers>

using namespace adelm;

namespace {

/// The solution u = 2 + sin θ, with θ = k·x − t, of an equation whose terms the tests choose.
struct Wave {
  int dimension = 2;
  std::array<std::string, 3> k = {"2", "1.5", "-1"};
  std::array<std::string, 3> velocity = {"0.5+0.3*y", "0.4-0.3*x*t", "0.2"};
  /// Of the velocity, for the conservative form.
  std::string divergence = {};
  /// ε = scale·(I + anisotropy·(1, 1, 1)(1, 1, 1)ᵀ), and the gradient of that scale.
  std::string scale = "0.1";
  std::array<std::string, 3> scale_gradient = {"0", "0", "0"};
  double anisotropy = 0;
  std::string reaction = "0";

  using Vector = std::array<std::string, 3>;

  std::string dot(const Vector &a, const Vector &b) const {
    std::string sum = "0";
    for (int d = 0; d < dimension; ++d)
      sum += fmt::format("+({})*({})", a[d], b[d]);
    return '(' + sum + ')';
  }
  /// aᵀεk/scale.
  std::string with_k(const Vector &a) const {
    const Vector ones = {"1", "1", "1"};
    return fmt::format("({}+{}*{}*{})", dot(a, k), anisotropy, dot(a, ones), dot(k, ones));
  }
  std::string phase() const { return '(' + dot(k, {"x", "y", "z"}) + "-t)"; }

  Problem problem() const {
    Problem problem = with_solution(dimension, formula("2+sin{}", phase()));
    problem.end_time = 0.5;
    problem.velocity = vector_field(dimension, velocity);
    problem.form = divergence.empty() ? Problem::Form::advective : Problem::Form::conservative;
    std::vector<std::string> entries;
    entries.reserve((anisotropy == 0 ? 1 : dimension * dimension));
    for (int i = 0; i < (anisotropy == 0 ? 1 : dimension * dimension); ++i)
      entries.push_back(fmt::format("({})*{}", scale, anisotropy + (i % (dimension + 1) == 0)));
    problem.diffusivity = formula("{}", fmt::join(entries, ";"));
    problem.reaction = Expression{reaction};
    problem.source = formula("({1}-1-{2})*cos{0} + ({3})*{4}*sin{0} + ({5}+({6}))*(2+sin{0})",
                             phase(), dot(velocity, k), with_k(scale_gradient), scale, with_k(k),
                             reaction, divergence.empty() ? "0" : divergence);
    problem.value_boundaries = {"all"};
    return problem;
  }

  /// With ε ∂u/∂n + α u = g on some boundaries, and u on the rest.
  Problem with_flux(const std::vector<std::string> &boundaries, const Vector &normal,
                    const std::string &alpha) const {
    Problem result = problem();
    result.flux_boundaries = boundaries;
    if (boundaries[0] == "all")
      result.value_boundaries.clear();
    result.transfer_coefficient = Expression{alpha};
    result.boundary_flux =
        formula("({1})*{2}*cos{0} + ({3})*(2+sin{0})", phase(), scale, with_k(normal), alpha);
    return result;
  }
};

const Wave::Vector box_normal = {"(id==1)-(id==0)", "(id==3)-(id==2)", "(id==5)-(id==4)"};

/// Halving mesh and step must show this order, and a tolerance must be met.
void expect_convergence(const Problem &problem, int level = 2, const double least_order = 1.7) {
  level = std::max(0, level + 2 - problem.dimension);
  const bool is_costly = problem.dimension == 3 && problem.domain.shape != Domain::Shape::box;
  const double step = problem.end_time / (is_costly ? 4 : 8);
  const double coarse = final_error(problem, fixed(3, level, step, 2));
  const double fine = final_error(problem, fixed(3, level + 1, step / 2, 2));
  EXPECT_GT(std::log2(coarse / fine), least_order) << coarse << " and " << fine;
  EXPECT_LT(fine, 3e-3);
  const double tolerance = problem.dimension == 3 ? 1e-2 : 1e-3;
  EXPECT_LT(final_error(problem, to_tolerance(tolerance)), tolerance);
}

/// Paths that slide along a wall add a term of order 5/2 to the error, which hides order 2 for
/// long.
constexpr double order_with_sliding = 1.5;

class Terms : public testing::TestWithParam<int> {
protected:
  Wave wave = {GetParam()};
};

TEST_P(Terms, SourceWithGivenValues) {
  expect_convergence(wave.problem());
}

TEST_P(Terms, VariableDiffusivity) {
  wave.scale = "0.1*(1+t)*exp(x-y/2)";
  wave.scale_gradient = {wave.scale, "-0.5*" + wave.scale, "0"};
  expect_convergence(wave.problem());
}

TEST_P(Terms, TensorDiffusivity) {
  wave.scale = "0.05*(1+x)";
  wave.scale_gradient[0] = "0.05";
  wave.anisotropy = 1.5;
  expect_convergence(wave.problem());
}

TEST_P(Terms, ReactionOfBothSigns) {
  wave.reaction = "3*x-1+t";
  expect_convergence(wave.problem());
}

TEST_P(Terms, ConservativeFormInCompressingFlow) {
  wave.velocity = {"1-x^2*(1+t)", "0.3+x", "x*y"};
  wave.divergence = "-2*x*(1+t)";
  expect_convergence(wave.problem());
}

TEST_P(Terms, AdvectiveFormInCompressingFlow) {
  wave.velocity = {"1-x^2*(1+t)", "0.3+x", "x*y"};
  expect_convergence(wave.problem());
}

TEST_P(Terms, FluxWhereTheFlowLeaves) {
  wave.anisotropy = 0.5;
  expect_convergence(wave.with_flux({"right"}, box_normal, "0"));
}

TEST_P(Terms, FluxWhereTheFlowEnters) {
  expect_convergence(wave.with_flux({"all"}, box_normal, "0"), 2, order_with_sliding);
}

TEST_P(Terms, RobinConditions) {
  expect_convergence(wave.with_flux({"all"}, box_normal, "1+x+t"), 2, order_with_sliding);
}

TEST_P(Terms, RobinConditionsWithATensor) {
  wave.anisotropy = 1;
  expect_convergence(wave.with_flux({"all"}, box_normal, "0.5"), 2, order_with_sliding);
}

// The boundary value is wrong wherever the flow leaves, and that side changes with time.
TEST_P(Terms, ValuesOnTheInflowAlone) {
  wave.velocity = {"cos(5*t)", "0", "0"};
  Problem problem = wave.with_flux({"all"}, box_normal, "0");
  problem.value_boundaries = {"inflow"};
  problem.boundary_value = formula("if((x-0.5)*cos(5*t)<1e-9, 2+sin{}, 100)", wave.phase());
  expect_convergence(problem);
}

TEST_P(Terms, PeriodicInAllDirections) {
  wave.k = {"1", "2", "-1"};
  wave.velocity = {"3+sin(x+y)", "2*cos(x)", "-4"};
  Problem problem = wave.problem();
  problem.domain.upper_corner = {2 * std::numbers::pi, std::numbers::pi, 2 * std::numbers::pi};
  problem.domain.repetitions = {2, 2, 2};
  problem.domain.periodic = {true, wave.dimension > 1, wave.dimension > 2};
  expect_convergence(problem);
}

INSTANTIATE_TEST_SUITE_P(ByDimension, Terms, testing::Range(1, 4));

class Domains : public WithMeshes, public testing::WithParamInterface<int> {
protected:
  Wave wave = {GetParam()};
  const Wave::Vector radial = {"x/sqrt(x^2+y^2+z^2)", "y/sqrt(x^2+y^2+z^2)", "z/sqrt(x^2+y^2+z^2)"};
};

TEST_P(Domains, BallWithGivenValues) {
  Problem problem = wave.problem();
  problem.domain.shape = Domain::Shape::ball;
  expect_convergence(problem, 1);
}

TEST_P(Domains, BallWithRobinConditions) {
  Problem problem = wave.with_flux({"all"}, radial, "1");
  problem.domain.shape = Domain::Shape::ball;
  expect_convergence(problem, 1);
}

TEST_P(Domains, ShellInRotation) {
  wave.velocity = {"y", "-x", "0"};
  wave.anisotropy = 0.5;
  Problem problem = wave.with_flux({"outer"}, radial, "0");
  problem.domain.shape = Domain::Shape::shell;
  expect_convergence(problem, 1);
}

TEST_P(Domains, DistortedGmshMeshWithAHole) {
  Problem problem = wave.problem();
  problem.domain = domain_of({wave.dimension, 4, 0.2, true});
  expect_convergence(problem, 0);
}

INSTANTIATE_TEST_SUITE_P(ByDimension, Domains, testing::Range(2, 4));

using Globe = WithFiles;

// cos(latitude)·cos(longitude) is a spherical harmonic of degree 1, and decays at the rate 2ε/R².
TEST_F(Globe, HarmonicDecaysInZonalRotation) {
  constexpr double radius = 6371e3;
  constexpr double duration = 1e6;
  constexpr double radians = std::numbers::pi / 180;
  Numbers latitudes;
  for (int i = 0; i <= 1000; ++i)
    latitudes.push_back(20 + 0.05 * i);
  NetcdfWriter(path("wind.nc"))
      .axis("lon", {0, 30, 60}, {{"units", "degrees_east"}})
      .axis("lat", latitudes, {{"units", "degrees_north"}})
      .variable(
          "u", {"lat", "lon"},
          [](auto &at) { return 20 * radians / duration * radius * cos(at["lat"] * radians); },
          {{"units", "m/s"}})
      .variable("v", {"lat", "lon"}, [](auto &) { return 0; }, {{"units", "m/s"}});
  Problem problem = with_solution(2, {"exp(-t/2e6) * cos(y*pi/180) * cos((x - 20*t/1e6)*pi/180)"});
  problem.end_time = duration;
  problem.domain.lower_corner = {0, 20};
  problem.domain.upper_corner = {60, 70};
  problem.velocity = DataFiles{{path("wind.nc")}, {"u", "v"}};
  problem.diffusivity = radius * radius / (4 * duration);
  problem.value_boundaries = {"all"};
  expect_convergence(problem);
}

} // namespace
