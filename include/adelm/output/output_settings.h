#pragma once

#include <string>
#include <vector>

namespace adelm {

struct OutputSettings {
  std::string directory = "output";
  double interval = 0;
  bool fields = true;
  std::string sample_points_file;
  /// The cells of solution.nc in each direction; empty for no such file.
  std::vector<int> grid;
};

} // namespace adelm
