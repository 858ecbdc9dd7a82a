// Times the hot kernels on the fixed case of scale_cases.h, beside the peaks of one core.

#include "processor_time.h"
#include "scale_cases.h"

#include <adelm/characteristics/context.h>
#include <adelm/characteristics/patch_quadrature.h>
#include <adelm/diffusion/step_equation.h>

#include <fmt/format.h>

#include <cmath>

namespace adelm {
namespace {

constexpr int level = 5;
constexpr int degree = 3;
/// So few that they stay in cache.
constexpr std::size_t n_points = 8192;

using Vector2 [[gnu::vector_size(16)]] = double;
using Vector4 [[gnu::vector_size(32)]] = double;
using Vector8 [[gnu::vector_size(64)]] = double;

/// Runs twelve independent chains of multiply-adds, and returns the count of operations.
template <typename Vector>
[[gnu::always_inline]] inline double multiply_add(const int n_rounds) {
  constexpr int width = sizeof(Vector) / sizeof(double);
  Vector chains[12]; // NOLINT(*-c-arrays): std::array drops the attribute.
  volatile double opaque = 0.5;
  for (Vector &chain : chains)
    chain = Vector{} + opaque;
  const Vector factor = Vector{} + opaque;
  for (int round = 0; round < n_rounds; ++round)
#pragma GCC unroll 12
    for (Vector &chain : chains)
      chain = chain * factor + factor;
  Vector sum = {};
  for (const Vector &chain : chains)
    sum += chain;
  for (int lane = 0; lane < width; ++lane)
    opaque = sum[lane];
  return 2.0 * 12 * width * n_rounds;
}

#ifdef __x86_64__
[[gnu::target("avx512f")]] double multiply_add_512(const int n_rounds) {
  return multiply_add<Vector8>(n_rounds);
}
[[gnu::target("avx2,fma")]] double multiply_add_256(const int n_rounds) {
  return multiply_add<Vector4>(n_rounds);
}
#endif

double multiply_add_widest(const int n_rounds) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f"))
    return multiply_add_512(n_rounds);
  if (__builtin_cpu_supports("avx2"))
    return multiply_add_256(n_rounds);
#endif
  return multiply_add<Vector2>(n_rounds);
}

class Report {
public:
  Report() {
    double n_operations = 0;
    const double seconds =
        least_seconds(1, [&] { n_operations = multiply_add_widest(20'000'000); });
    peak_operations = n_operations / seconds;

    const std::vector<double> x(1 << 25, 1);
    std::vector<double> y(x.size());
    peak_bytes = 24.0 * x.size() / least_seconds(1, [&] {
                   for (std::size_t i = 0; i < x.size(); ++i)
                     y[i] += 0.5 * x[i];
                   asm volatile("" : : "r"(y.data()) : "memory");
                 });
    fmt::print("One core reaches {:.0f} Gflop/s in multiply-adds, and {:.0f} GB/s in y += a·x.\n\n"
               "| Kernel | Per | ns | Flop | Bytes | Of arithmetic peak | Of memory peak |\n"
               "|---|---|--:|--:|--:|--:|--:|\n",
               peak_operations / 1e9, peak_bytes / 1e9);
  }

  /// All three figures are per item.
  void add(const char *kernel, const char *item, const double seconds, const double n_operations,
           const double n_bytes) const {
    fmt::print("| {} | {} | {:.1f} | {:.0f} | {:.0f} | {:.0f}% | {:.0f}% |\n", kernel, item,
               1e9 * seconds, n_operations, n_bytes, 100 * n_operations / seconds / peak_operations,
               100 * n_bytes / seconds / peak_bytes);
  }

private:
  double peak_operations;
  double peak_bytes;
};

void time_matrix(const Space &space, const Report &report) {
  std::vector<CellSamples> samples(space.n_cells());
  for (std::size_t c = 0; c < samples.size(); ++c) {
    samples[c].size = space.map.size(space.cell(c));
    samples[c].diffusion.rate = 1;
  }
  Pulse pulse;
  const StepEquation equation(space, samples, 0, StepEquation::Terms::all, pulse);
  NodeVector in(space.numbering.n_local, 1);
  NodeVector out = in;
  const auto n = static_cast<double>(in.size());
  const double n_slots = space.element.n_nodes * static_cast<double>(space.n_cells()) / n;
  // Seven sweeps of degree + 1 multiply-adds; the numbers of the nodes, and three passes.
  report.add("Step matrix product", "unknown",
             least_seconds(5, [&] { equation.matrix.multiply(in, out); }) / n,
             n_slots * 7 * 2 * (degree + 1), n_slots * 4 + 24);
}

void time_paths(Context &context, const Space &space, const double step, const Report &report) {
  PointList starts;
  for (std::size_t c = space.n_cells() / 16; starts.size() < n_points; ++c)
    space.map.append_points(space.cell(c), Grid(3, space.element.points), starts);
  const auto n = static_cast<double>(starts.size());

  PointList flow = starts;
  constexpr int of_velocity = 12;
  report.add("Expression", "point",
             least_seconds(500,
                           [&] {
                             context.model.velocity.evaluator->evaluate(starts.at_time(0),
                                                                        flow.write().data());
                           }) /
                 n,
             of_velocity, 48);

  const std::vector<double> scales(starts.size(), space.map.share(space.cell(0)));
  const double stop = 0;
  Paths paths;
  const double tracing = least_seconds(20, [&] {
    paths.n_substeps = 0;
    context.tracer->trace({starts, scales, step, {&stop, 1}, PathIntegrals::none, {}}, paths);
  });
  // For each coordinate: 27 multiply-adds in the stages, 8 for the error, 12 for the box round it.
  const auto n_substeps = static_cast<double>(paths.n_substeps);
  report.add("Tracer", "substep", tracing / n_substeps, 6 * of_velocity + 3 * 2 * 47,
             56 * n / n_substeps);

  const Snapshot snapshot(space.mesh, degree);
  Places places;
  // For each coordinate: two operations to enter the tree, four a level, and two to leave it.
  report.add("Locator", "point",
             least_seconds(100, [&] { snapshot.find(paths.stops[0].feet, places); }) / n,
             3 * (4 + 4 * level), 52);
  std::vector<double> values(starts.size());
  report.add("Polynomial evaluation", "point",
             least_seconds(100, [&] { snapshot.evaluate(places, values.data()); }) / n,
             2 * (space.element.n_nodes - 1), 36);
}

void time_kernels() {
  const ScaleCase run("fixed", level);
  const Model model(run.problem, MPI_COMM_SELF);
  Timings timings;
  Context context(model, run.settings, timings);
  model.hold({0, model.end_time});
  const Space &space =
      *context.spaces.on(CellList::uniform(model.geometry, MPI_COMM_SELF, level), degree);
  const Report report;
  time_matrix(space, report);
  time_paths(context, space, run.time_after(1), report);
}

} // namespace
} // namespace adelm

int main(int argc, char **argv) try {
  MPI_Init(&argc, &argv);
  adelm::time_kernels();
  MPI_Finalize();
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
