#pragma once

#include <adelm/evaluation/field_context.h>

namespace adelm {

/// Reads and checks a field, with its scale factor applied. Throws InputError. Not collective.
std::shared_ptr<Evaluator> make_evaluator(const Field &field, FieldContext &context);

} // namespace adelm
