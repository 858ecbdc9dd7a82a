#pragma once

#include <adelm/data/netcdf_layout.h>

namespace adelm {

/// The times of a variable's records. Units that are given stand in for the file's. Throws
/// InputError.
RecordTimes read_times(const NetcdfFile &file, const NetcdfVariable &variable,
                       const NetcdfLayout &layout, const std::string &given_units,
                       const FieldContext &context);

} // namespace adelm
