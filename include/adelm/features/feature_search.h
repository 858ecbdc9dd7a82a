#pragma once

#include <adelm/features/feature_profile.h>

namespace adelm {

/// Branch and bound on Evaluator::enclose(), which finds features of any width. False if the
/// bounds were too loose to settle some part of the domain.
bool search_by_bisection(SearchedField &field, FeatureList &list);

/// Samples on finer lattices, for fields that give no bounds.
void search_by_sampling(SearchedField &field, FeatureList &list);

/// Finds the spikes of a field whose range() is close, such as gridded data: places where the range
/// of a cell goes far beyond its samples.
void search_by_range(const SearchedField &field, FeatureList &list);

/// For a field that is known to have nothing narrow in space, and nothing briefer than
/// `narrowest` says: samples just finely enough to see all of it.
void search_smooth_pulses(SearchedField &field, const Spacetime &narrowest, FeatureList &list);

} // namespace adelm
