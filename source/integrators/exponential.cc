#include <adelm/integrators/exponential.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/integrators/projected_system.h>
#include <adelm/linear/hessenberg.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// These only save time.
/// The length of a stretch over γ.
constexpr double shifts_per_stretch = 34;
/// Beyond this, orthogonalization and the projected system cost more than a fresh start.
constexpr int most_vectors = 112;
constexpr int fewest_vectors = 6;
/// A space serves no stretch that is shorter than so many γ.
constexpr double least_shifts = 5;
/// A vector that has lost more than this share to the earlier ones is orthogonalized again.
constexpr double least_kept = 0.05;
/// Of the projected system, which keeps the solution of each.
constexpr double most_steps = 4096;
constexpr double share_of_solver = 0.7;
/// Later vectors may carry this much more than the last one.
constexpr double rise_of_share = 3;
constexpr double least_share_of_vector = 0.01;

// These guard the promise. Too small a space lets a travelling wave fade, and a slightly larger one
// may agree on that at the end. So they must also agree on the way, if less well, and the last
// vector must never carry much.
constexpr int n_checked_times = 8;
constexpr double early_share_of_norm = 0.01;
constexpr double last_share_of_norm = 0.02;
/// The steps of the projected system would damp a wave that they do not resolve, in spaces of all
/// sizes alike. So none may turn one further than this, unless it fades by more than e^that anyway.
constexpr double most_turn = 1.5;
constexpr double exponent_of_fading = 30;

double shift_for(const NodalEquation &equation, const double length) {
  // The pole must stay clear of modes that grow.
  const double growth = equation.rates().growth;
  const double shift = std::min(length / shifts_per_stretch, growth > 0 ? 0.4 / growth : length);
  return std::exp2(std::floor(std::log2(shift) + 0.4142));
}

double distance(const std::vector<double> &a, const std::vector<double> &shorter) {
  double square = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    square += std::pow(a[i] - (i < shorter.size() ? shorter[i] : 0), 2);
  return std::sqrt(square);
}

/// The change of the solution over one stretch of time, in a space that grows.
class KrylovStretch {
public:
  KrylovStretch(Integration &run, const double longest)
      : length(longest), run(run), equation(run.equation), shift(shift_for(equation, longest)),
        unit(1 / std::sqrt(equation.density)) {
    run.solver.prepare(shift);
    equation.find_residual(run.evolution.values, work);
    beta = append(work, 0)[0];
  }

  /// Advances the evolution by `length`, after shortening that if need be. False if it takes a
  /// smaller γ.
  bool advance(const double start) {
    std::optional<ProjectedSolution> last;
    for (int size = fewest_vectors; beta > 0 && std::isfinite(beta);
         size = std::min(size + 3 + size / 6, most_vectors)) {
      grow_to(size);
      size = static_cast<int>(columns.size());
      const bool is_exact = basis.size() == columns.size();
      ProjectedSolution next = solve(size, is_exact ? most_vectors : size);
      const auto is_good = [&] { return is_exact || (last && agree(next, *last)); };
      const double needed = size == most_vectors || is_good() ? steps_for_waves() : 0;
      if (needed > most_steps) {
        length *= 0.7 * most_steps / needed;
        return false;
      }
      if (needed > static_cast<double>(next.states.size())) {
        least_steps = needed;
        next = solve(size, is_exact ? most_vectors : size);
        last = solve(std::max(size - 1 - size / 8, 1), 0);
      }
      bool is_done = is_good() && (is_exact || keeps_mass(next));
      // A solution that has converged may still not close the mass budget; that is left to show.
      while (!is_done && size == most_vectors && !(is_done = agree(next, *last))) {
        length *= 0.7;
        if (length < least_shifts * shift && length > 1e-9 * (run.step.upper - run.step.lower))
          return false;
        last = solve(size - size / 8, size - size / 8);
        next = solve(size, size);
        is_done = length < least_shifts * shift;
      }
      if (is_done) {
        take(next, start);
        return true;
      }
      last = std::move(next);
    }
    fluxes_to(run.evolution.values, run.evolution.fluxes);
    run.note_norm(std::isfinite(beta) ? equation.norm(run.evolution.values) : beta);
    if (run.observer != nullptr)
      run.observer->record(start + length, run.evolution.values);
    return true;
  }

  bool has_room() const { return 2 * std::ssize(columns) < most_vectors; }

  double length;

private:
  double allowed(const double change, const std::vector<double> &end) const {
    const double norm = std::max(run.evolution.largest_norm, change - run.evolution.largest_norm);
    const double present = run.accuracy.later_growth > 1 ? equation.norm(combination(end)) : norm;
    return std::max(run.accuracy.allowed(norm, present) * length /
                        (run.step.upper - run.step.lower),
                    1e-14 * norm);
  }

  /// Solves, and makes the result a new vector of the basis. Returns its parts along all of them.
  std::vector<double> append(const NodeVector &right_hand_side, const double size) {
    // What the solver misses acts as a source, over many times γ, as far as the vector is used.
    const double relative = std::clamp(share_of_solver * run.accuracy.solver_tightening *
                                           run.accuracy.relative * shift / (length * share_of_last),
                                       1e-14, 1e-2);
    NodeVector vector(work.size());
    misses.push_back(
        run.solver.solve(shift, right_hand_side, vector, {unit * size * relative, relative}));
    for (const std::int32_t node : equation.space.numbering.constrained_nodes)
      vector[node] = 0;
    vector.resize(equation.space.numbering.n_owned);
    std::vector<double> parts(basis.size() + 1);
    double first = 0;
    for (int pass = 0; pass < 2; ++pass) {
      NodeVector weighted = vector;
      multiply(equation.mass, weighted);
      std::vector<double> products = products_with(basis, weighted);
      products.push_back(sum_of_products(weighted, vector.data()));
      global_sum(equation.model.communicator, products);
      first = pass == 0 ? products.back() : first;
      add_combination(-1, std::span(products).first(basis.size()), basis, vector.data());
      add_multiple(1, products, parts.data());
      parts.back() =
          std::sqrt(global_sum(equation.model.communicator,
                               weighted_square(equation.owned(equation.mass), vector.data())));
      if (parts.back() > least_kept * std::sqrt(first))
        break;
    }
    if (parts.back() > 1e-13 * std::sqrt(first)) {
      for (double &value : vector)
        value /= parts.back();
      basis.push_back(std::move(vector));
    }
    return parts;
  }

  void grow_to(const std::size_t size) {
    while (columns.size() < size && columns.size() < basis.size()) {
      std::ranges::copy(basis.back(), work.begin());
      multiply(equation.mass, work);
      columns.push_back(append(work, 1));
    }
  }

  /// An eigenvalue θ of H stands for the rate (1 − 1/θ)/γ.
  double steps_for_waves() const {
    double fastest = 0;
    if (!equation.is_symmetric())
      for (const std::complex<double> theta : eigenvalues_of_hessenberg(columns))
        if (const std::complex<double> exponent = (1.0 - 1.0 / theta) * (length / shift);
            exponent.real() > -exponent_of_fading)
          fastest = std::max(fastest, exponent.imag());
    fastest = std::min(fastest, length * equation.rates().stiffness);
    // To a power of two, so that rounding errors do not steer a run.
    return fastest > most_turn ? std::exp2(std::ceil(std::log2(fastest / most_turn))) : 0;
  }

  /// More steps with more vectors, so that a comparison shows their error too.
  ProjectedSolution solve(const int size, const int resolution) const {
    const double extra =
        std::max(1.0, std::pow(1e-5 / std::max(run.accuracy.relative, 1e-14), 1.0 / 7));
    const double n_steps = extra * (resolution + least_steps +
                                    equation.rates().growth * std::min(length, 300 * shift));
    return {columns, size,
            beta,    shift,
            length,  n_checked_times * static_cast<int>(std::ceil(n_steps / n_checked_times))};
  }

  bool agree(const ProjectedSolution &fine, const ProjectedSolution &coarse) {
    double largest = 0;
    double in_last = 0;
    for (const std::vector<double> &y : fine.states) {
      largest = std::max(largest, distance(y, {}));
      in_last = std::max(in_last, std::abs(y.back()));
    }
    if (!(largest < 1e300)) // Growth that overflows needs no accuracy.
      return static_cast<int>(columns.size()) == most_vectors && length < 300 * shift;
    share_of_last = std::clamp(rise_of_share * in_last / largest, least_share_of_vector, 1.0);
    const auto gap_at = [&](const std::size_t k) {
      const auto state = [&](const ProjectedSolution &solution) -> const std::vector<double> & {
        return solution.states[k * solution.states.size() / n_checked_times - 1];
      };
      return distance(state(fine), state(coarse));
    };
    const double goal = allowed(unit * largest, fine.states.back()) / unit;
    bool is_close = in_last <= std::max(goal, last_share_of_norm * largest);
    for (std::size_t k = 1; k < n_checked_times; ++k)
      is_close = is_close && gap_at(k) <= std::max(goal, early_share_of_norm * largest);
    error = unit * gap_at(n_checked_times);
    return is_close && error <= unit * goal;
  }

  NodeVector combination(const std::vector<double> &y, const double factor = 1) const {
    NodeVector values = run.evolution.values;
    add_combination(factor, y, basis, values.data());
    return values;
  }

  /// The rates are affine, so their integral is that at the mean solution.
  void fluxes_to(NodeVector mean, MassFluxes &sums) {
    if (run.accuracy.of_mass == 0)
      return;
    equation.find_residual(mean, work);
    sums.add(length, equation.fluxes(mean, work));
  }

  bool keeps_mass(const ProjectedSolution &solution) {
    if (run.accuracy.of_mass == 0)
      return true;
    MassFluxes fluxes;
    fluxes_to(combination(solution.integral, 1 / length), fluxes);
    NodeVector values = combination(solution.states.back());
    std::array<double, 2> sums = {equation.mass_of(values) -
                                  equation.mass_of(run.evolution.values) - fluxes.total()};
    for (std::size_t node = 0; node < values.size(); ++node)
      values[node] = std::max(std::abs(values[node]), std::abs(run.evolution.values[node]));
    sums[1] = equation.mass_of(values);
    global_sum(equation.model.communicator, sums);
    return std::abs(sums[0]) <=
           run.accuracy.of_mass * sums[1] * length / (run.step.upper - run.step.lower);
  }

  void take(const ProjectedSolution &solution, const double start) {
    Evolution &evolution = run.evolution;
    fluxes_to(combination(solution.integral, 1 / length), evolution.fluxes);
    const std::size_t n_steps = solution.states.size();
    // A third of the vectors are about as many as there are lasting shapes on the way.
    std::size_t n_shown = 1;
    if (run.observer != nullptr)
      n_shown = std::clamp<std::size_t>(
          run.observer->needs_brief_shapes() ? n_steps : columns.size() / 3, 3, n_steps);
    for (std::size_t k = 1; k <= n_shown; ++k) {
      const std::size_t step = k * n_steps / n_shown;
      NodeVector values = combination(solution.states[step - 1]);
      run.note_norm(equation.norm(values));
      if (run.observer != nullptr)
        run.observer->record(
            start + length * static_cast<double>(step) / static_cast<double>(n_steps), values);
      if (k == n_shown || evolution.has_overflowed()) {
        evolution.values = std::move(values);
        break;
      }
    }
    double of_solver = std::pow(misses[0] * length, 2);
    for (std::size_t j = 0; j < solution.integral.size(); ++j)
      of_solver += std::pow(misses[j + 1] * solution.integral[j] / shift, 2);
    evolution.time_error += error + std::sqrt(of_solver);
  }

  Integration &run;
  const NodalEquation &equation;
  const double shift;
  /// Turns the norm of M into that of L2.
  const double unit;
  NodeVector work;
  /// Orthonormal in M, at the owned nodes.
  std::vector<NodeVector> basis;
  std::vector<std::vector<double>> columns;
  /// The error of each solve: of the first vector, and of each column.
  std::vector<double> misses;
  double beta = 0;
  double least_steps = 0;
  double error = 0;
  /// Bounds the part of the solution that the next vectors will carry.
  double share_of_last = 1;
};

} // namespace

void advance_by_exponential(Integration &integration, const Interval span) {
  double longest = span.upper - span.lower;
  for (double time = span.lower; time < span.upper && !integration.evolution.has_overflowed();) {
    const double time_left = span.upper - time;
    const double wanted = time_left / std::ceil(time_left / longest * (1 - 1e-9));
    KrylovStretch stretch(integration, wanted);
    if (!stretch.advance(time)) {
      longest = stretch.length;
      continue;
    }
    time = stretch.length == time_left ? span.upper : time + stretch.length;
    longest = stretch.length < wanted ? stretch.length : (stretch.has_room() ? 2 : 1.1) * longest;
    integration.evolution.growth_exponent += integration.equation.rates().growth * stretch.length;
    ++integration.evolution.n_substeps;
    integration.evolution.order = exponential_order;
  }
}

double cost_of_exponential(const Integration &integration, const double length) {
  const NodalEquation &equation = integration.equation;
  const double shift = shift_for(equation, length);
  // The flow takes a few solves for each cell that it crosses, until all has left an open domain.
  const double n_across =
      std::pow(equation.space.mesh->n_global_cells(), 1.0 / equation.model.dimension);
  const double n_solves = 12 + 2 * std::min(length * equation.rates().crossing, 10 * n_across);
  return integration.solver.cost_of_preparing(shift) +
         n_solves * (integration.solver.cost_of_solve(shift) + 4);
}

} // namespace adelm
