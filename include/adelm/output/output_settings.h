#pragma once

#include <string>

namespace adelm {

struct OutputSettings {
  std::string directory = "output";
  double interval = 0;
  bool fields = true;
  std::string sample_points_file;
};

} // namespace adelm
