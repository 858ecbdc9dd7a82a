#include <adelm/integrators/tableau.h>

#include <cmath>
#include <numeric>

namespace adelm {

namespace {

/// Guards the promise. On a wave that turns by the angle θ in a substep, the published pair of
/// order 4 estimates only 1/(3.7 θ) of the error.
constexpr double widening = 16;

Tableau with_wider_estimate(Tableau tableau) {
  for (int j = 0; j < tableau.n_stages; ++j)
    tableau.embedded[j] = std::lerp(tableau.weights()[j], tableau.embedded[j], widening);
  return tableau;
}

} // namespace

double Tableau::time_of(const int stage) const {
  return stage == n_stages - 1 ? 1 : std::accumulate(a[stage].begin(), a[stage].end(), 0.0);
}

const Tableau &Tableau::implicit(const int order) {
  // Backward Euler, judged by the trapezoidal rule.
  static const Tableau first = {1, 2, {{{}, {0, 1}}}, {0.5, 0.5}};
  // TR-BDF2, with the pair of Hosea and Shampine.
  static const double d = 1 - std::sqrt(0.5);
  static const double w = std::sqrt(0.125);
  static const Tableau second = {
      2, 3, {{{}, {d, d}, {w, w, d}}}, {(1 - w) / 3, (3 * w + 1) / 3, d / 3}};
  // ARK4(3)6L[2]SA-ESDIRK of Kennedy and Carpenter.
  static const Tableau fourth = with_wider_estimate(
      {4,
       6,
       {{{},
         {0.25, 0.25},
         {8611.0 / 62500, -1743.0 / 31250, 0.25},
         {5012029.0 / 34652500, -654441.0 / 2922500, 174375.0 / 388108, 0.25},
         {15267082809.0 / 155376265600, -71443401.0 / 120774400, 730878875.0 / 902184768,
          2285395.0 / 8070912, 0.25},
         {82889.0 / 524892, 0, 15625.0 / 83664, 69875.0 / 102672, -2260.0 / 8211, 0.25}}},
       {4586570599.0 / 29645900160, 0, 178811875.0 / 945068544, 814220225.0 / 1159782912,
        -3700637.0 / 11593932, 61727.0 / 225920}});
  return order >= 4 ? fourth : order >= 2 ? second : first;
}

// The better known method of order 4 has no estimate that sees data change in time: it would
// compare two stages at the same time.
const Tableau &Tableau::three_eighths() {
  static const Tableau tableau = {
      4,
      5,
      {{{}, {1.0 / 3}, {-1.0 / 3, 1}, {1, -1, 1}, {1.0 / 8, 3.0 / 8, 3.0 / 8, 1.0 / 8}}},
      {1.0 / 12, 1.0 / 2, 1.0 / 4, 0, 1.0 / 6}};
  return tableau;
}

} // namespace adelm
