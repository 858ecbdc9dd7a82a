#pragma once

#include <adelm/data/data_set.h>
#include <adelm/data/netcdf_layout.h>

namespace adelm {

/// A component in the first of its files.
struct OpenComponent {
  /// That along one of the problem's axes, which must be one that the component varies along.
  const NetcdfDimension &dimension(const int d) const {
    return variable->dimensions[layout.axes[d].value().position];
  }

  std::shared_ptr<NetcdfFile> file;
  const NetcdfVariable *variable;
  NetcdfLayout layout;
};

/// The nodes on which a mask or an angle would lie.
struct CentreNodes {
  /// Whether a variable has its values there.
  bool hold(const NetcdfVariable &variable) const;

  /// Along x and y.
  std::vector<NetcdfDimension> dimensions;
  /// The name of their x, if a variable has it.
  std::string coordinate;
};

/// Finds where the nodes of a set's components lie, which way the components point, and where the
/// land is. Throws InputError.
void place_netcdf_components(DataSet &set, const FieldContext &context);

// Its steps.

/// Sets the curved grid and the centres, and puts the components' axes in their terms.
CentreNodes place_on_curved_grid(DataSet &set, const std::vector<OpenComponent> &components);
/// Sets the angles of a curved grid.
void find_turning(DataSet &set, const std::vector<OpenComponent> &components,
                  const CentreNodes &centres, const FieldContext &context);
/// Marks the land in the set and in its components, if a file has a mask.
void read_mask(DataSet &set, const std::vector<OpenComponent> &components,
               const CentreNodes &centres);

} // namespace adelm
