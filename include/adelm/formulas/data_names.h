#pragma once

#include <adelm/evaluation/field_context.h>
#include <adelm/formulas/expression_graph.h>

// A field of FieldContext::named_fields is NAME if it has one component, and NAME_x, NAME_y and
// NAME_z if it has more. In 1D, a lone component has both names.

namespace adelm {

/// The keys of the named fields that a formula speaks of, each once. These need not be read yet.
std::vector<std::string> fields_used(const Expression &expression, const FieldContext &context);

/// Empty if the name is none of data. Throws InputError, with advice, if it is one of no component.
std::optional<ExpressionGraph::Input> find_data(const std::string &name,
                                                const FieldContext &context);

/// For suggestions.
std::vector<std::string> data_names(const FieldContext &context);

} // namespace adelm
