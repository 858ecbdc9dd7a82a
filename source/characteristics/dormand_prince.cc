#include <adelm/characteristics/dormand_prince.h>

#include <adelm/parallel/simd.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// Dormand and Prince (1980), with the continuous extension of Hairer, Nørsett and Wanner.
constexpr std::array<double, 7> nodes = {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};
constexpr std::array<std::array<double, 7>, 7> tableau = {{
    {},
    {0.2},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
}};
constexpr std::array<double, 7> error_weights = {
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
constexpr std::array<double, 7> quartic_weights = {
    -12715105075.0 / 11282082432,  0,
    87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
    701980252875.0 / 199316789632, -1453857185.0 / 822651844,
    69997945.0 / 29380423};

template <typename Number>
Number load(const double &first) {
  if constexpr (std::is_same_v<Number, double>)
    return first;
  else
    return *reinterpret_cast<const Lanes *>(&first);
}

using Vector [[gnu::vector_size(sizeof(Lanes))]] = double;

Lanes &lanes(PathArray &array, const int i) {
  return *reinterpret_cast<Lanes *>(&array[i]);
}
Vector larger(const Vector a, const Vector b) {
  return a > b ? a : b;
}
Vector smaller(const Vector a, const Vector b) {
  return a < b ? a : b;
}
Vector magnitude(const Vector a) {
  return larger(a, -a);
}

template <typename Number>
Number weighted_sum(const std::array<double, 7> &weights, const int n_stages,
                    const std::array<PathState, 7> &slopes, const int c, const int i) {
  Number sum = weights[0] * load<Number>(slopes[0][c][i]);
  for (int stage = 1; stage < n_stages; ++stage)
    sum += weights[stage] * load<Number>(slopes[stage][c][i]);
  return sum;
}

template <typename Number>
std::array<Number, 5> bezier(const Number start, const Number end, const Number length,
                             const std::array<PathState, 7> &slopes, const int c, const int i) {
  const Number first = length * load<Number>(slopes[0][c][i]);
  const Number last = length * load<Number>(slopes[6][c][i]);
  const Number quartic = length * weighted_sum<Number>(quartic_weights, 7, slopes, c, i);
  return {start, start + 0.25 * first, 0.5 * (start + end) + (first - last + quartic) * (1.0 / 6),
          end - 0.25 * last, end};
}

ADELM_VECTORIZED void add_stages(const int stage, const int n, const int c, const double *length,
                                 const PathState &state, const std::array<PathState, 7> &slopes,
                                 PathState &next) {
  for (int i = 0; i < n; i += n_lanes)
    lanes(next[c], i) =
        load<Vector>(state[c][i]) +
        load<Vector>(length[i]) * weighted_sum<Vector>(tableau[stage], stage, slopes, c, i);
}

/// Raises `error` to that of one component over absolute·scales + relative·|value|.
ADELM_VECTORIZED void measure(const int n, const int c, const double *length,
                              const std::array<PathState, 7> &slopes, const PathState &next,
                              const double *scales, const double absolute, const double relative,
                              PathArray &error) {
  for (int i = 0; i < n; i += n_lanes) {
    Vector allowed = relative * magnitude(load<Vector>(next[c][i]));
    allowed += scales != nullptr ? absolute * load<Vector>(scales[i]) : absolute + Vector{};
    const Vector estimate =
        load<Vector>(length[i]) * weighted_sum<Vector>(error_weights, 7, slopes, c, i);
    lanes(error, i) = larger(lanes(error, i), magnitude(estimate) / allowed);
  }
}

ADELM_VECTORIZED void enclose(const int n, const int c, const double *length,
                              const PathState &state, const PathState &next,
                              const std::array<PathState, 7> &slopes, PathArray &lower,
                              PathArray &upper) {
  for (int i = 0; i < n; i += n_lanes) {
    const auto b = bezier<Vector>(load<Vector>(state[c][i]), load<Vector>(next[c][i]),
                                  load<Vector>(length[i]), slopes, c, i);
    lanes(lower, i) = smaller(smaller(smaller(b[0], b[1]), smaller(b[2], b[3])), b[4]);
    lanes(upper, i) = larger(larger(larger(b[0], b[1]), larger(b[2], b[3])), b[4]);
  }
}

/// 0.9·error^(−3/16), which is near the ideal power −1/5 and needs only square roots.
ADELM_VECTORIZED void suggest_factors(const int n, const PathArray &error, PathArray &factor) {
#pragma omp simd
  for (int i = 0; i < n; ++i) {
    const float bounded = std::min(std::max(static_cast<float>(error[i]), 1e-5F), 1e5F);
    const float eighth = std::sqrt(std::sqrt(std::sqrt(bounded)));
    factor[i] = 0.9F / (eighth * std::sqrt(eighth));
  }
}

} // namespace

void DormandPrince::combine(const int stage, const int n, const int n_components) {
  for (int c = 0; c < n_components; ++c)
    add_stages(stage, n, c, lengths[c], state, slopes, next);
}

void DormandPrince::judge(const Trial &trial, const int n_components) {
  const int n = trial.start.n;
  const double relative = trial.accuracy.integrals;
  std::fill_n(error.begin(), padded_to_lanes(n), 0.0);
  for (int c = 0; c < n_components; ++c)
    if (c < trial.dimension) {
      measure(n, c, lengths[c], slopes, next, trial.position_tolerances, trial.extents[c], 1e-15,
              error);
      enclose(n, c, lengths[c], state, next, slopes, lower[c], upper[c]);
    } else {
      const double absolute = c == trial.dimension ? relative : trial.accuracy.source + 1e-300;
      measure(n, c, lengths[c], slopes, next, nullptr, absolute, relative, error);
    }
  suggest_factors(n, error, factor);
}

void DormandPrince::try_substep(const PathEquation &equation, const Trial &trial) {
  const int n = trial.start.n;
  const double *from = trial.start.times;
  const double *to = trial.end_times;
  int n_apart = 0;
  for (int i = 0; i < n; ++i) {
    signed_length[i] = to[i] - from[i];
    length[i] = std::abs(signed_length[i]);
    n_apart += from[i] != from[0] || to[i] != to[0] ? 1 : 0;
  }
  for (int c = 0; c < equation.n_components; ++c)
    lengths[c] = c < trial.dimension ? signed_length.data() : length.data();

  // Fields are cheaper at one shared time.
  const int n_times = n_apart > 0 && !equation.is_steady ? n : 1;
  PathArray times;
  for (int stage = 1; stage < 7; ++stage) {
    combine(stage, n, equation.n_components);
    for (int i = 0; i < n_times; ++i)
      times[i] = stage >= 5 ? to[i] : from[i] + nodes[stage] * signed_length[i];
    equation.slopes({n, next, times[0], n_times > 1 ? times.data() : nullptr, trial.start.walls,
                     trial.start.start_source},
                    slopes[stage]);
  }
  judge(trial, equation.n_components);
}

std::array<double, 5> DormandPrince::curve(const int component, const int i) const {
  return bezier<double>(state[component][i], next[component][i], lengths[component][i], slopes,
                        component, i);
}

} // namespace adelm
