#pragma once

#include <adelm/fem/cell_samples.h>
#include <adelm/problem/model.h>

namespace adelm {

/// A rigid flow commutes with uniform diffusion, so away from the boundary a step of any length is
/// exact: transport, then an ExponentialStep. True if the boundaries of such a problem allow that.
bool boundaries_allow_leaps(const Model &model);

/// The error that the boundary causes in a leap, as a share of what diffusion changes in a cell.
/// `wave_number` is that of the change.
double leap_error_share(const CellMap &map, const CellSamples &samples, double time, double step,
                        double wave_number);

} // namespace adelm
