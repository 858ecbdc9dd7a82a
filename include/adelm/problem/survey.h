#pragma once

#include <adelm/problem/model.h>

namespace adelm {

/// About a thousand quasi-random points of the domain, the same on every rank.
PointList survey_points(const Model &model, std::size_t n = 1024);

/// Times at which to look at a field: one if it is steady.
std::vector<double> survey_times(const Coefficient &field, Interval span);

/// How fast the flow moves and deforms, at one time.
struct FlowRates {
  /// Root mean squares, in coordinates per time and per time.
  double speed = 0;
  double strain = 0;
  double gradient = 0;
  /// The largest |∇·b|, and the largest |m_t + ∇·(m b)|/m.
  double divergence = 0;
  double dilation = 0;
};

/// Collective. The time must be held. Strain and gradient take `units` as equally long.
FlowRates flow_rates(const Model &model, const PointList &points, double time,
                     const Point &units = {1, 1, 1});

/// Collective. The largest at a few times of a span, which must be held.
FlowRates largest_flow_rates(const Model &model, Interval span, const Point &units = {1, 1, 1});

/// Collective. True if ∇·b vanishes to the accuracy of its differences, at the times surveyed.
bool is_divergence_free(const Model &model);
/// Collective. The same for m_t + ∇·(m b): the advective form then keeps the mass.
bool is_dilation_free(const Model &model);

/// Collective. The factor by which a negative reaction, or a shrinking capacity that holds its
/// mass, could magnify a value over the whole run, at the times surveyed.
double possible_growth(const Model &model);

/// Collective. Refuses, before any work starts, coefficients that are plainly unfit.
void check_coefficients(const Model &model);

} // namespace adelm
