#pragma once

#include <adelm/data/data_set.h>
#include <adelm/data/netcdf_positions.h>

namespace adelm {

/// The unstructured mesh on which a variable lies.
struct NetcdfTopology {
  /// Throws InputError.
  FaceMesh read(const NetcdfFile &file) const;

  /// The nodes of each face. If it is null, the positions have the corners of each face.
  const NetcdfVariable *connectivity = nullptr;
  NetcdfDimension faces;
  NetcdfDimension corners;
  NetcdfPositions positions;
  /// UGRID's variable for the mesh, or null.
  const NetcdfVariable *description = nullptr;
  /// The variable's dimension along the mesh: that of the nodes or of the faces.
  NetcdfDimension along;
};

/// By UGRID, by the names of well-known models, or by CF's bounds of cells. Throws InputError for
/// values on a mesh that cannot be read.
std::optional<NetcdfTopology> find_topology(const NetcdfFile &file, const NetcdfVariable &variable,
                                            const Region &region);

} // namespace adelm
