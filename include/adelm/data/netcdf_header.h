#pragma once

#include <string>

namespace adelm {

/// Throws InputError if a file in one of the classic formats is shorter than its header says. The
/// NetCDF library would read zeros from the part that is lost.
void require_complete_netcdf(const std::string &path);

} // namespace adelm
