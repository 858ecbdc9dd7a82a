#pragma once

#include <adelm/problem/model.h>

namespace adelm {

/// Coefficient::evaluate() for points that may lie outside the domain, where a field need not be
/// defined. Where it is not finite, the nearest point of the domain stands in.
void evaluate_nearby(const Model &model, const Coefficient &field, const Points &points,
                     double *const *values);

} // namespace adelm
