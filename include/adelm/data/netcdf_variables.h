#pragma once

#include <adelm/data/netcdf_file.h>
#include <adelm/evaluation/field_context.h>

namespace adelm {

/// Where a file has one component of a field.
struct NetcdfChoice {
  /// Null if the file lacks the component.
  const NetcdfVariable *variable = nullptr;
  /// Which one, of a variable that holds a vector.
  std::size_t part = 0;
};

/// One for each component: by Data variables, or else by standard or well-known names. A file among
/// several may lack some. Throws InputError.
std::vector<NetcdfChoice> choose_variables(const NetcdfFile &file, const DataFiles &request,
                                           const FieldContext &context);

/// Throws InputError, with a list of what the file has.
[[noreturn]] void ask_for_variables(const NetcdfFile &file, const std::string &complaint);

} // namespace adelm
