#pragma once

#include <adelm/data/data_file.h>

namespace adelm {

/// For each component of a field, a number that it shares with those on the same nodes and times.
/// The numbers start at 0.
using Holdings = std::vector<int>;
/// In place of that number, if the file lacks the component.
inline constexpr int not_held = -1;

/// Throws InputError.
Holdings netcdf_holdings(const std::string &path, const DataFiles &request,
                         const FieldContext &context);

/// Opens these components of the field, or all if there are none. On a curved grid or a mesh, the
/// axes only number the nodes. Throws InputError.
std::unique_ptr<DataFile> open_netcdf_data(const std::string &path, const DataFiles &request,
                                           const FieldContext &context,
                                           std::vector<int> components);

} // namespace adelm
