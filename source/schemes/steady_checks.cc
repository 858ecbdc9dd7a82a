#include <adelm/schemes/steady_checks.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/errors.h>
#include <adelm/parallel/collective.h>
#include <adelm/schemes/collocation.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Of sums whose terms cancel but for rounding.
constexpr double rounding = 1e-11;
/// Two degrees that differ by this factor on the mean age have none to converge to.
constexpr double most_age_ratio = 1.5;
/// An age of so many of the shortest times that the mesh holds is rounding.
constexpr double most_stiffness = 3e14;
constexpr double most_negative_share = 0.05;

[[noreturn]] void refuse(const std::string &cause) {
  throw InputError("Steady state: " + cause);
}

struct Ages {
  explicit Ages(Collocation &collocation) {
    const NodalEquation &equation = collocation.equation;
    NodeVector ages = equation.space.zero_vector();
    try {
      collocation.solver.solve(std::numeric_limits<double>::infinity(), equation.mass, ages,
                               {0, 1e-2});
    } catch (const RunError &) {
      return;
    }
    std::array<double, 4> sums = {};
    for (std::size_t node = 0; node < equation.owned(ages).size(); ++node)
      if (const double volume = equation.volumes[node]; volume > 0) {
        sums[0] += volume;
        sums[1] += volume * std::abs(ages[node]);
        sums[2] += volume * std::max(-ages[node], 0.0);
        // A few very old nodes, as at a wall, must not decide.
        sums[3] += volume * std::log(std::abs(ages[node]) + 1 / equation.rates().stiffness);
      }
    global_sum(equation.model.communicator, sums);
    is_finite = sums[1] / sums[0] * equation.rates().stiffness < most_stiffness;
    negative_share = sums[2] / sums[1];
    typical = std::exp(sums[3] / sums[0]);
  }

  bool is_finite = false;
  double negative_share = 0;
  double typical = 0;
};

} // namespace

void check_sinks(const NodalEquation &equation) {
  const Model &model = equation.model;
  if (on_any_rank(model.communicator, !equation.boundary.fixed.nodes.empty()))
    return;
  const NodeVector zeros = equation.space.zero_vector();
  NodeVector ones(zeros.size(), 1);
  NodeVector product;
  equation.multiply(ones, product);
  const NodeVector own = equation.batches.assemble(equation.terms.diagonal());
  std::array<double, 5> sums = {};
  auto &[of_constant, of_mass, size, input, inputs] = sums;
  for (std::size_t node = 0; node < equation.owned(zeros).size(); ++node) {
    of_constant += std::abs(product[node]);
    of_mass += std::abs(equation.loss_at(static_cast<std::int32_t>(node)));
    size += std::abs(own[node]) + std::abs(equation.diagonal[node]);
    input += equation.load[node];
    inputs += std::abs(equation.load[node]);
  }
  global_sum(model.communicator, sums);
  if (std::min(of_constant, of_mass) > rounding * size)
    return;
  if (on_any_rank(model.communicator, !equation.boundary.layers.empty()))
    refuse("u is given only where the flow leaves, and diffusion is too weak to carry that "
           "upstream, so the level of u depends on the initial value. Give u where the flow "
           "enters, or add a Reaction.");
  const char *const advice = " Give u on a boundary, or add a Reaction or a Transfer coefficient.";
  if (std::abs(input) > 1e-6 * inputs)
    refuse(
        std::string("there is none, since sources and fluxes keep changing the mass, and nothing "
                    "takes it away or holds the level of u.") +
        advice);
  refuse(std::string("there are many, so it is not unique: nothing holds the level of u, which "
                     "depends on the initial value.") +
         advice);
}

void check_ages(Collocation &first, Collocation &second) {
  const Model &model = first.equation.model;
  const std::array ages = {Ages(first), Ages(second)};
  const auto [younger, older] = std::minmax(ages[0].typical, ages[1].typical);
  if (!ages[0].is_finite || !ages[1].is_finite ||
      (!model.has_diffusion() && older > most_age_ratio * younger))
    refuse(
        "there is none, or it is not unique: flow, diffusion and decay never empty a part of the "
        "domain, or too slowly to compute. Closed streamlines need a Diffusivity or a Reaction, "
        "each separate basin a way out, and flow that enters or converges a given u or a sink.");
  if (first.equation.rates().growth > 0 &&
      std::min(ages[0].negative_share, ages[1].negative_share) > most_negative_share)
    refuse("there is none that a solution approaches, since the negative Reaction makes u grow "
           "faster than flow and diffusion remove it.");
}

} // namespace adelm
