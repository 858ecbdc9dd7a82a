// Times a velocity from data on each kind of grid, beside one on plain axes with as many nodes.

#include "processor_time.h"

#include <data/model_files.h>

#include <fmt/format.h>

#include <unistd.h>

namespace adelm {
namespace {

constexpr int n_side = 300;
constexpr std::size_t batch_size = 256;
constexpr std::size_t n_points = 256 * batch_size;

/// Curved, and around the unit square at (10°, 60°).
Point curved_place(const double i, const double j) {
  const double a = 1.2 * i / n_side - 0.1, b = 1.2 * j / n_side - 0.1;
  return {10 + a + 0.08 * std::sin(4 * b), 60 + b + 0.08 * std::sin(3 * a), 0};
}

void write_grid(NetcdfWriter &file, const std::string &kind) {
  const bool is_staggered = kind.starts_with("staggered");
  const auto noise = [](auto &at) { return std::sin(at["x"] + at["y"] + at["lon"] + at["time"]); };
  if (kind.ends_with("axes")) {
    const double step = 1.0 / (n_side - 1);
    file.axis("lon", counting(n_side, 10, step))
        .axis("lat", counting(n_side, 60, step))
        .axis("lon_u", counting(n_side + 1, 10 - step / 2, step))
        .axis("lat_v", counting(n_side + 1, 60 - step / 2, step))
        .variable("u", {"time", "lat", is_staggered ? "lon_u" : "lon"}, noise)
        .variable("v", {"time", is_staggered ? "lat_v" : "lat", "lon"}, noise);
    return;
  }
  for (const std::string name : {"x", "y"})
    file.dimension(name, counting(n_side)).dimension(name + "_face", counting(n_side - 1));
  for (const int d : {0, 1})
    file.variable(d == 0 ? "lon_rho" : "lat_rho", {"y", "x"},
                  [&](auto &at) { return curved_place(at["x"], at["y"])[d]; });
  file.variable("u", {"time", "y", is_staggered ? "x_face" : "x"}, noise)
      .variable("v", {"time", is_staggered ? "y_face" : "y", "x"}, noise);
}

std::shared_ptr<Evaluator> make_field(const std::string &kind, const std::string &path) {
  {
    NetcdfWriter file(path);
    file.axis("time", {0, 1}, {{"units", "s"}});
    if (kind.starts_with("triangles")) {
      const bool on_faces = kind.ends_with("faces");
      const Polygons mesh(on_faces ? n_side * 5 / 7 : n_side, [](int, int) { return 3; });
      mesh.add_to(file, "element", {"face", "corner"}, 1);
      mesh.add_values(file, "u", {"time", on_faces ? "face" : "node"}, east_flow);
      mesh.add_values(file, "v", {"time", on_faces ? "face" : "node"}, north_flow);
    } else
      write_grid(file, kind);
  }
  FieldContext context;
  context.n_components = {2};
  context.role = Role::velocity;
  context.region = {{10, 60, 0}, {11, 61, 0}, {0, 1}};
  auto field = read_data_field({{path}}, context);
  std::filesystem::remove(path);
  return field;
}

/// How a run asks for the velocity.
struct Use {
  /// Each batch is scattered over a square of so many cells of the data a side.
  double n_cells;
  /// So many times in a row, moved on by a tenth of a cell, as by the stages of a tracer's step.
  int n_stages;
  bool has_own_times;
};

std::array<Numbers, 3> make_points(const Use &use) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> fraction;
  std::array<Numbers, 3> points;
  const double side = use.n_cells / n_side, room = 1 - side - 1.0 / n_side;
  while (points[0].size() < n_points) {
    const Point corner = {10 + room * fraction(random), 60 + room * fraction(random)};
    for (std::size_t i = 0; i < use.n_stages * batch_size; ++i)
      for (int d = 0; d < 3; ++d)
        points[d].push_back(i < batch_size ? corner[d] + side * fraction(random)
                                           : points[d].end()[-long(batch_size)] + 0.1 / n_side);
  }
  return points;
}

double nanoseconds(const Evaluator &field, const std::array<Numbers, 3> &points, const Use &use) {
  std::array<std::array<double, batch_size>, 2> values;
  const std::array pointers = {values[0].data(), values[1].data()};
  return 1e9 / n_points * least_seconds(2, [&] {
           for (std::size_t i = 0; i < n_points; i += batch_size)
             field.evaluate({batch_size,
                             {&points[0][i], &points[1][i]},
                             0.5,
                             use.has_own_times ? &points[2][i] : nullptr},
                            pointers.data());
         });
}

} // namespace
} // namespace adelm

int main() try {
  using namespace adelm;
  const std::string path =
      std::filesystem::temp_directory_path() / fmt::format("adelm_benchmark_{}.nc", getpid());
  fmt::print("Processor time in ns a point, and its ratio to that on plain axes; two components, "
             "two records, 90,000 values each.\n\n"
             "| Grid | Six stages on 4 x 4 cells | On 16 x 16 | With own times | "
             "Once on 16 x 16 |\n|---|--:|--:|--:|--:|\n");

  const auto plain = make_field("plain axes", path);
  for (const std::string kind :
       {"plain axes", "staggered axes", "curvilinear", "staggered curvilinear",
        "triangles, on nodes", "triangles, on faces"}) {
    const auto field = make_field(kind, path);
    fmt::print("| {} |", kind);
    for (const Use use : {Use{4, 6, false}, {16, 6, false}, {16, 6, true}, {16, 1, false}}) {
      const auto points = make_points(use);
      // In turns, so that both meet the same load on the machine.
      double time = HUGE_VAL, on_axes = HUGE_VAL;
      for (int turn = 0; turn < 6; ++turn) {
        time = std::min(time, nanoseconds(*field, points, use));
        on_axes = std::min(on_axes, nanoseconds(*plain, points, use));
      }
      fmt::print(" {:.1f} ({:.1f}) |", time, time / on_axes);
    }
    fmt::print("\n");
  }
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
