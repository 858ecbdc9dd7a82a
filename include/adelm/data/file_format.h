#pragma once

#include <string>

namespace adelm {

/// Throws InputError for what names a server and no local file.
void refuse_url(const std::string &path);

/// Whether a data file is NetCDF or a table, by its first bytes or else by its name. Throws
/// InputError if it cannot be read, or is of another known format.
bool is_netcdf(const std::string &path);

} // namespace adelm
