#include <adelm/data/data_field.h>
#include <adelm/data/water.h>
#include <adelm/errors.h>
#include <adelm/mesh/mesh_checks.h>

#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>

using namespace adelm;

namespace {

FieldContext context_of(const Region &region, const bool is_velocity) {
  FieldContext context;
  context.n_components = is_velocity ? std::vector{2} : std::vector<int>();
  context.role = is_velocity ? Role::velocity : Role::other;
  context.region = region;
  return context;
}

/// The box around the water.
Region read_as_domain(const DataFiles &files, const Region &corners) {
  FieldContext context = context_of(corners, true);
  const DataSet set = open_data_set(files, context);
  CoarseMesh mesh = find_water_cells(set, context);
  check_cells(mesh);
  separate_pinches(mesh);
  Bounds bounds;
  for (const Point &vertex : mesh.vertices)
    bounds.include(vertex);
  return mesh.cells.empty() ? corners : Region{bounds.lower, bounds.upper, {}};
}

/// A field that is accepted must give finite values.
void read_as_field(const DataFiles &files, const Region &region, const bool is_velocity) {
  FieldContext context = context_of(region, is_velocity);
  const auto field = read_data_field(files, context);
  constexpr std::size_t n = 12;
  std::array<std::array<double, n>, 2> x;
  for (int d = 0; d < 2; ++d)
    for (std::size_t i = 0; i < n; ++i)
      x[d][i] = std::lerp(region.lower[d], region.upper[d], (i * (1 + 4 * d) % n - 1.0) / (n - 3));
  std::vector<std::array<double, n>> values(field->n_components());
  std::vector<double *> pointers;
  pointers.reserve(values.size());
  for (auto &component : values)
    pointers.push_back(component.data());
  field->evaluate({n, {x[0].data(), x[1].data()}}, pointers.data());
  for (const Region &box : {region, {{x[0][5], x[1][5]}, {x[0][5], x[1][5]}, {}}}) {
    field->range(0, box);
    field->narrowest(0, box);
  }
  for (const auto &component : values)
    for (const double value : component)
      if (!std::isfinite(value))
        std::abort();
}

template <typename Work>
void unless_refused(const Work &work) {
  try {
    work();
  } catch (const InputError &) {
  }
}

} // namespace

/// The input is a NetCDF file with a velocity, on any kind of grid.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size) {
  const std::string path =
      std::filesystem::temp_directory_path() / ("adelm_fuzz_" + std::to_string(getpid()) + ".nc");
  std::ofstream(path, std::ios::binary).write(reinterpret_cast<const char *>(data), size);
  Region region = {{10, 60, 0}, {10.1, 60.1, 0}, {}};
  unless_refused([&] {
    if (const Region around = read_as_domain({{path}}, unknown_region);
        !std::isnan(around.lower[0]))
      region = around;
  });
  for (int d = 0; d < 2; ++d) {
    const double margin = 0.3 * (region.upper[d] - region.lower[d]);
    region.lower[d] += margin;
    region.upper[d] -= margin;
  }
  unless_refused([&] { read_as_domain({.paths = {path}, .grid_file = path}, region); });
  unless_refused([&] { read_as_field({.paths = {path}, .period = 4}, region, true); });
  unless_refused([&] { read_as_field({{path}, {"v"}}, region, false); });
  std::filesystem::remove(path);
  return 0;
}
