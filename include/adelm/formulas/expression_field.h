#pragma once

#include <adelm/evaluation/field_context.h>

#include <memory>

namespace adelm {

/// Compiles a formula times a factor. Throws InputError, without the field's name.
std::shared_ptr<Evaluator> make_expression_field(const Expression &expression, double factor,
                                                 const FieldContext &context);

std::shared_ptr<Evaluator> make_constant_field(double value, int n_components);

} // namespace adelm
