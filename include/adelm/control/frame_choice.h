#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/schemes/run_state.h>

namespace adelm {

// These only save time, as either frame keeps the tolerance. Both are collective, and the step must
// be held.

/// True if the solution travels over so many cells that the moving frame is likely to cost less.
bool travels_far(const Context &context, const RunState &state, Interval step);

/// True if something would stand at the boundary, other than layers at outlets with ε/b² below
/// `quick`.
bool has_layers(Context &context, const RunState &state, Interval step, double quick);

/// Collective. The same for most cells of a mesh that the fixed frame has come to need.
bool crosses_many_cells(const Context &context, const CellList &mesh, Interval step);

} // namespace adelm
