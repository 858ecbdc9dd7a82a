#include <adelm/control/error_budget.h>
#include <adelm/integrators/tableau.h>
#include <adelm/meshing/slabs.h>
#include <adelm/schemes/margin.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>

namespace adelm {
namespace {

/// One step of u′ = t u² along its solution 2/(2 − t²).
double error_of_step(const Tableau &tableau, const Tableau::Row &weights, const double step) {
  const auto exact = [](const double t) { return 2 / (2 - t * t); };
  const double start = 0.5;
  Tableau::Row slopes = {};
  for (int i = 0; i < tableau.n_stages; ++i)
    for (int sweep = 0; sweep < 50; ++sweep) {
      double u = exact(start);
      for (int j = 0; j <= i; ++j)
        u += step * tableau.a[i][j] * slopes[j];
      slopes[i] = (start + step * tableau.time_of(i)) * u * u;
    }
  double u = exact(start);
  for (int j = 0; j < tableau.n_stages; ++j)
    u += step * weights[j] * slopes[j];
  return std::abs(u - exact(start + step));
}

TEST(Tableau, HasItsOrder) {
  for (const Tableau *tableau : {&Tableau::implicit(1), &Tableau::implicit(2),
                                 &Tableau::implicit(4), &Tableau::three_eighths()}) {
    const auto order = [&](const Tableau::Row &weights) {
      return std::log2(error_of_step(*tableau, weights, 0.01) /
                       error_of_step(*tableau, weights, 0.005)) -
             1;
    };
    EXPECT_NEAR(order(tableau->weights()), tableau->order, 0.25);
    EXPECT_NEAR(std::abs(order(tableau->embedded) - tableau->order), 1, 0.25);
  }
}

TEST(Tableau, EstimateSeesDataThatChangeInTime) {
  for (const Tableau *tableau : {&Tableau::implicit(4), &Tableau::three_eighths()}) {
    double difference = 0;
    for (int j = 0; j < tableau->n_stages; ++j)
      difference +=
          (tableau->weights()[j] - tableau->embedded[j]) * std::pow(tableau->time_of(j), 4);
    EXPECT_GT(std::abs(difference), 1e-4);
  }
}

TEST(Tableau, EstimateCoversTheErrorOfAWave) {
  for (const Tableau *tableau :
       {&Tableau::implicit(2), &Tableau::implicit(4), &Tableau::three_eighths()})
    for (const double angle : {0.3, 1.0, 2.5}) {
      const std::complex<double> z(0, angle);
      std::array<std::complex<double>, Tableau::most_stages> stages;
      std::complex<double> estimate;
      for (int i = 0; i < tableau->n_stages; ++i) {
        stages[i] = 1;
        for (int j = 0; j < i; ++j)
          stages[i] += z * tableau->a[i][j] * stages[j];
        stages[i] /= 1.0 - z * tableau->a[i][i];
        estimate += z * (tableau->weights()[i] - tableau->embedded[i]) * stages[i];
      }
      EXPECT_GT(std::abs(estimate), 0.9 * std::abs(stages[tableau->n_stages - 1] - std::exp(z)));
    }
}

TEST(Tableau, ImplicitOnesDampStiffModes) {
  for (const int order : {1, 2, 4}) {
    const Tableau &tableau = Tableau::implicit(order);
    const double z = -1e8;
    Tableau::Row stages = {};
    for (int i = 0; i < tableau.n_stages; ++i) {
      double known = 1;
      for (int j = 0; j < i; ++j)
        known += z * tableau.a[i][j] * stages[j];
      stages[i] = known / (1 - z * tableau.a[i][i]);
    }
    EXPECT_LT(std::abs(stages[tableau.n_stages - 1]), 1e-6);
  }
}

TEST(Slabs, AreSplitWhereAskedAndKeepTheirPlanes) {
  const std::vector<double> planes = {0, 0.3, 0.5, 1};
  const std::vector<double> kept = {0.3};
  const std::vector<double> finer = planes_for(planes, std::vector<SlabWish>{{1}, {1}, {2}}, kept);
  EXPECT_EQ(finer, (std::vector<double>{0, 0.3, 0.5, 0.75, 1}));
  const std::vector<double> coarser = planes_for(planes, std::vector<SlabWish>(3, {0.1}), kept);
  EXPECT_EQ(coarser, (std::vector<double>{0, 0.3, 1}));
}

TEST(Slabs, ShrinkGeometricallyTowardsALayer) {
  const std::vector<double> planes =
      planes_for(std::vector<double>{0, 1}, std::vector<SlabWish>{{1, -3}}, {});
  ASSERT_EQ(planes.size(), 5U);
  for (int i = 1; i <= 3; ++i)
    EXPECT_NEAR(planes[i], std::pow(grading_ratio, 4 - i), 1e-3);
}

TEST(Slabs, WidenGentlyOnBothSidesOfAThinOne) {
  const std::vector<double> given = {0, 0.5, 0.5 + 1e-6, 1};
  const std::vector<double> planes = with_gentle_grading(given);
  EXPECT_TRUE(std::ranges::includes(planes, given));
  EXPECT_LT(planes.size(), 20U);
  for (std::size_t i = 2; i < planes.size(); ++i)
    EXPECT_LT(std::abs(std::log((planes[i] - planes[i - 1]) / (planes[i - 1] - planes[i - 2]))),
              std::log(25));
}

// With errors e and ρ·e of the same shape, the distance is (1 − ρ)·e.
TEST(Margin, CoversThePollutionOfASingularity) {
  for (int degree = 1; degree <= 6; ++degree)
    for (const double exponent : {0.1, 1.0 / 3, 0.5}) {
      const auto error = [&](const int p) { return std::pow(p, -4 * exponent); };
      const double distance = std::abs(error(degree) - error(twin_degree(degree)));
      EXPECT_GE(margin_of_twins(degree, exponent, {1, 1}, {1, 1}) * distance, error(degree));
    }
}

TEST(Budget, GrowsToNearlyAllByTheEnd) {
  const Settings settings;
  RunState state;
  state.levels = {{0, nullptr}};
  double due = 0;
  for (const double end : {0.001, 0.25, 0.5, 1.0}) {
    const Allowance allowed = allowance_for(settings, state, {0, 1}, end, true);
    EXPECT_GT(allowed.share_due, due);
    EXPECT_LT(due = allowed.share_due, 1);
    EXPECT_EQ(allowed.whole(2), 2 * settings.tolerance);
  }
  EXPECT_GT(due, 0.9);
}

TEST(Budget, AReplayAimsBelowTheTolerance) {
  for (const double excess : {1.01, 3.0, 50.0})
    EXPECT_LT(excess * tightening_for(excess, 1), 0.7);
}

} // namespace
} // namespace adelm
