#include <adelm/data/data_field.h>
#include <adelm/errors.h>

#include <unistd.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>

using namespace adelm;

namespace {

/// A field that is accepted must give finite values.
void read_as_field(const std::string &path, const int dimension, const bool is_velocity) {
  FieldContext context;
  context.dimension = dimension;
  context.n_components = {1, dimension};
  context.region = {{0, 0, 0}, {1, 1, 1}, {0, 1}};
  context.role = is_velocity ? Role::velocity : Role::other;
  const auto field = read_data_field({{path}}, context);

  const std::array<double, 3> x = {-0.1, 0.5, 1};
  std::array<std::array<double, 3>, 3> values = {};
  const std::array pointers = {values[0].data(), values[1].data(), values[2].data()};
  field->hold(context.region.time);
  field->evaluate({x.size(), {x.data(), x.data(), x.data()}, 0, x.data()}, pointers.data());
  field->range(0, context.region);
  for (const auto &component : values)
    for (const double value : component)
      if (!std::isfinite(value))
        std::abort();
}

} // namespace

/// The input is a table or a NetCDF file.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size) {
  const std::string path =
      std::filesystem::temp_directory_path() / ("adelm_fuzz_" + std::to_string(getpid()));
  std::ofstream(path, std::ios::binary).write(reinterpret_cast<const char *>(data), size);
  for (int use = 0; use < 6; ++use)
    try {
      read_as_field(path, 1 + use % 3, use < 3);
    } catch (const InputError &) {
    }
  std::filesystem::remove(path);
  return 0;
}
