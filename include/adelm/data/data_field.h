#pragma once

#include <adelm/evaluation/field_context.h>

#include <memory>

namespace adelm {

/// Opens tables or NetCDF files, checks that they cover the context's region, and notes in its log
/// what was read. Throws InputError.
std::shared_ptr<Evaluator> read_data_field(const DataFiles &files, FieldContext &context);

} // namespace adelm
