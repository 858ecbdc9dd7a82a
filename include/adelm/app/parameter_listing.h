#pragma once

#include <adelm/app/parameter_table.h>

#include <string>

namespace adelm {

/// A parameter file that sets every parameter to its present value.
std::string list_as_prm(const ParameterTable &table);

std::string list_as_json(const ParameterTable &table);

/// The reference page of the manual.
std::string list_as_markdown(const ParameterTable &table);

} // namespace adelm
