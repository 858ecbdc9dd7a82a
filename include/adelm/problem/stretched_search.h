#pragma once

#include <adelm/features/features.h>
#include <adelm/problem/model.h>

namespace adelm {

/// find_features() for a field whose coordinates are divided by `stretch`. The positions of the
/// result are the true ones.
std::vector<Feature> find_stretched_features(const Evaluator &field, int dimension,
                                             const Region &region, const Point &stretch,
                                             double spacing, double interval, double negligible);

/// On the region's boundary, if it is one. Component by component.
std::vector<double> values_in(const Region &region, const Evaluator &field, const PointList &points,
                              double time);

/// How far a feature extends along each axis: its width, or more along a ridge.
Point widths_of(const Feature &feature, const Evaluator &field, const Model &model,
                const Region &region, const Point &stretch);

} // namespace adelm
