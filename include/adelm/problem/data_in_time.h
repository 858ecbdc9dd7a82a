#pragma once

#include <adelm/problem/model.h>

#include <span>

namespace adelm {

/// True if a field is known not to change within a span of time, which must be held.
bool is_steady_in(const Model &model, const Coefficient &field, Interval span);

/// True if it is known to be zero there.
bool is_zero_in(const Model &model, const Coefficient &field, Interval span);

/// The times strictly inside a span at which one of the fields may jump or kink, ascending.
std::vector<double> breaks_in(const Model &model, std::span<const Coefficient *const> fields,
                              Interval span);

/// A span without its very ends, at which a field may have the value of the other side of a jump.
Interval inner_part(Interval span);

/// For formulas alone: other fields cannot tell.
bool is_known_to_jump(const Model &model, const Coefficient &field);

} // namespace adelm
