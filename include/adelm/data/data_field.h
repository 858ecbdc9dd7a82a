#pragma once

#include <adelm/evaluation/field_context.h>

#include <memory>

namespace adelm {

/// Opens ASPECT ascii or NetCDF files, and checks that they cover the context's region. The field
/// is multilinear in space and time. Throws InputError.
std::shared_ptr<Evaluator> read_data_field(const DataFiles &files, FieldContext &context);

} // namespace adelm
