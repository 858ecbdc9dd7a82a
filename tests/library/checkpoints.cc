#include <adelm/parallel/collective.h>
#include <adelm/solver.h>

#include <library/shared_folder.h>

#include <fmt/format.h>
#include <zlib.h>

#include <cmath>
#include <set>

using namespace adelm;
namespace fs = std::filesystem;

namespace {

const std::vector<Point> probes = {{0.31, 0.42, 0.5}, {0.5, 0.5, 0.4}, {0.62, 0.37, 0.45}};

struct Case {
  Problem problem;
  Settings settings;

  Solver solver(MPI_Comm communicator = MPI_COMM_WORLD) const {
    return Solver(problem, settings, communicator);
  }
};

Case blob(const int dimension, const double diffusivity) {
  Case blob;
  blob.problem.dimension = dimension;
  blob.settings.tolerance = 1e-2;
  blob.settings.degree = 3;
  blob.problem.velocity = [](const Point &x, double) { return 0.2 + 0.1 * x[0]; };
  if (dimension > 1)
    blob.problem.velocity = Expression{dimension == 2 ? "0.5-y; x-0.5" : "0.5-y; x-0.5; 0.1"};
  blob.problem.diffusivity = diffusivity;
  blob.problem.initial_value = Expression{
      dimension == 1 ? "exp(-(x-0.35)^2/w)" : "exp(-((x-0.35)^2 + (y-0.45)^2)/w)", {{"w", 0.005}}};
  return blob;
}

/// u = x² + y + 0.02 t, moved along x, which the elements hold exactly. The fixture is of this.
Case parabola() {
  Case parabola;
  parabola.settings.degree = 2;
  parabola.settings.maximum_time_step = 0.25;
  parabola.problem.velocity = Expression{"1; 0"};
  parabola.problem.diffusivity = 0.01;
  parabola.problem.initial_value = [](const Point &x, double) { return x[0] * x[0] + x[1]; };
  parabola.problem.boundary_value = Expression{"(x-t)^2 + y + 0.02*t"};
  parabola.problem.value_boundaries = {"all"};
  return parabola;
}

class Checkpoint : public WithSharedFolder {
protected:
  static void on_first(const std::function<void()> &work) {
    MPI_Barrier(MPI_COMM_WORLD);
    if (this_rank(MPI_COMM_WORLD) == 0)
      work();
    MPI_Barrier(MPI_COMM_WORLD);
  }

  /// Saves some steps after an output time, and goes on with and without the checkpoint. The
  /// writers and readers are the last so many ranks.
  void expect_same_steps(const Case &run, const int n_writers, const int n_readers) {
    std::vector<double> unbroken;
    on_last_ranks(n_writers, [&](MPI_Comm communicator) {
      Solver solver = run.solver(communicator);
      solver.advance_to(0.25);
      solver.step_towards(0.5);
      solver.save(folder);
      unbroken = history(solver);
    });
    on_last_ranks(n_readers, [&](MPI_Comm communicator) {
      Solver solver = run.solver(communicator);
      solver.load(folder);
      const std::vector<double> resumed = history(solver);
      if (unbroken.empty())
        return;
      ASSERT_EQ(resumed.size(), unbroken.size());
      for (std::size_t i = 0; i < resumed.size(); ++i)
        EXPECT_NEAR(resumed[i], unbroken[i], n_writers == n_readers ? 0 : 1e-6) << i;
    });
  }

private:
  static std::vector<double> history(Solver &solver) {
    std::vector<double> numbers;
    for (bool has_arrived = false;; has_arrived = solver.step_towards(0.75)) {
      const Statistics &now = solver.statistics();
      numbers.insert(numbers.end(), {now.time, now.mass, now.estimated_error.value_or(-1)});
      for (const std::int64_t count : {now.step, now.rejected_steps, now.cells})
        numbers.push_back(static_cast<double>(count));
      for (const double value : solver.values_at(probes))
        numbers.push_back(value);
      if (has_arrived)
        return numbers;
    }
  }
};

} // namespace

TEST_F(Checkpoint, GivesTheStepsOfAnUnbrokenRunOnAnyRanks) {
  Case fixed = blob(3, 1e-3);
  fixed.settings.error_control = Settings::ErrorControl::none;
  fixed.settings.time_order = 3;
  fixed.settings.time_step = 0.125;
  fixed.settings.initial_refinement = 1;
  Case one_cell = blob(2, 1e-3);
  one_cell.settings = fixed.settings;
  one_cell.settings.initial_refinement = 0;
  for (const Case &run : {blob(1, 1e-4), blob(2, 1e-4), blob(2, 0), fixed, one_cell}) {
    expect_same_steps(run, 2, 2);
    if (n_ranks(MPI_COMM_WORLD) > 1) {
      expect_same_steps(run, 1, 3);
      expect_same_steps(run, 3, 2);
    }
  }
}

TEST_F(Checkpoint, NoticesEveryDamageAndLeavesTheSolverAlone) {
  for (const Case &run : {blob(1, 1e-4), parabola()}) {
    Solver solver = run.solver();
    solver.advance_to(0.5);
    solver.save(folder);
    solver.advance_to(0.6);
    const std::vector<double> values = solver.values_at(probes);
    const std::vector<fs::path> unordered(fs::directory_iterator(folder), {});
    ASSERT_GE(unordered.size(), 2);
    for (const fs::path &file : std::set(unordered.begin(), unordered.end())) {
      const std::string name = "saved/" + file.filename().string();
      const std::string bytes = bytes_of(name);
      const auto expect_refusal = [&](const std::function<void()> &damage) {
        on_first(damage);
        EXPECT_THROW(solver.load(folder), RunError) << name;
      };
      expect_refusal([&] { fs::remove(file); });
      for (int i = 0; i <= 12; ++i) {
        const std::size_t place = (bytes.size() - 1) * i / 12;
        expect_refusal([&] { write(name, bytes.substr(0, place)); });
        expect_refusal([&] {
          std::string flipped = bytes;
          flipped[place] ^= static_cast<char>(1 << i % 8);
          write(name, flipped);
        });
      }
      on_first([&] { write(name, bytes); });
    }
    EXPECT_EQ(solver.values_at(probes), values);
    solver.load(folder);
    EXPECT_EQ(solver.statistics().time, 0.5);
  }
}

TEST_F(Checkpoint, OutlastsAFailedAttemptToReplaceIt) {
  Solver solver = parabola().solver();
  solver.save(folder);
  solver.advance_to(0.25);
  on_first([&] { fs::create_directory(folder + "/index.new"); });
  EXPECT_THROW(solver.save(folder), RunError);
  solver.load(folder);
  EXPECT_EQ(solver.statistics().time, 0);
}

TEST_F(Checkpoint, RefusesAnotherProblemByName) {
  Solver saved = parabola().solver();
  saved.advance_to(0.5);
  saved.save(folder);
  const auto expect_refusal = [&](const std::string &name, void (*change)(Problem &, Settings &)) {
    Case run = parabola();
    change(run.problem, run.settings);
    Solver solver = run.solver();
    EXPECT_TRUE(is_refused([&] { solver.load(folder); }, name + ":"));
  };
  expect_refusal("Dimension", [](auto &p, auto &) { p = blob(1, 0).problem; });
  expect_refusal("Start time", [](auto &p, auto &) { p.start_time = 0.1; });
  expect_refusal("End time", [](auto &p, auto &) { p.end_time = 0.4; });
  expect_refusal("Equation form", [](auto &p, auto &) { p.form = Problem::Form::conservative; });
  expect_refusal("Upper corner", [](auto &p, auto &) { p.domain.upper_corner[1] = 1.001; });
  expect_refusal("Repetitions", [](auto &p, auto &) { p.domain.repetitions = {2, 1, 0}; });
  expect_refusal("Periodic", [](auto &p, auto &) { p.domain.periodic[1] = true; });
  expect_refusal("value/Boundaries", [](auto &p, auto &) { p.value_boundaries = {"inflow"}; });
  expect_refusal("Velocity", [](auto &p, auto &) { p.velocity.scale_factor = 1.0001; });
  expect_refusal("Diffusivity", [](auto &p, auto &) { p.diffusivity = 0.011; });
  expect_refusal("Initial value", [](auto &p, auto &) {
    p.initial_value = [](const Point &x, double) { return x[0] + x[1] * x[1]; };
  });
  expect_refusal("Source", [](auto &p, auto &) {
    p.source = Expression{"exp(-((x-0.3)^2 + (y-0.3)^2)/1e-8)"};
  });
  expect_refusal("Reaction", [](auto &p, auto &) {
    p.reaction = [](const Point &, double t) { return t * (0.5 - t); };
  });
  expect_refusal("Tolerance", [](auto &, auto &s) { s.tolerance /= 2; });
  expect_refusal("Reference scale", [](auto &, auto &s) { s.reference_scale = 1; });
  expect_refusal("Error control",
                 [](auto &, auto &s) { s.error_control = Settings::ErrorControl::none; });
}

TEST_F(Checkpoint, ServesAnotherFuture) {
  Case run = parabola();
  run.settings = {};
  run.settings.tolerance = 1e-3;
  run.problem.initial_value = Expression{"x^2+y"};
  run.problem.boundary_value = [](const Point &x, double t) {
    return std::pow(x[0] - t, 2) + x[1] + 0.02 * t + std::pow(std::max(t - 1, 0.0), 2);
  };
  Solver saved = run.solver();
  saved.advance_to(1);
  saved.save(folder);

  // The looser tolerance also lowers the degree.
  run.settings.tolerance = 1e-2;
  run.problem.end_time = 2;
  run.problem.source = [](const Point &, double t) { return 2 * std::max(t - 1, 0.0); };
  run.problem.initial_value = Expression{"x^n + y", {{"n", 2}, {"unused", 1}}};
  Solver solver = run.solver();
  solver.load(folder);
  solver.advance_to(1.25);
  EXPECT_NEAR(solver.values_at({{0.7, 0.5}})[0], 0.55 * 0.55 + 0.5 + 0.025 + 0.25 * 0.25, 1e-2);
}

TEST_F(Checkpoint, OfANewerFormatIsNotTakenForDamage) {
  on_first([&] {
    const std::string body = "format = 1000\n";
    fs::create_directory(folder);
    write("saved/index",
          fmt::format("adelm checkpoint {:08x}\n{}",
                      crc32_z(0, reinterpret_cast<const Bytef *>(body.data()), body.size()), body));
  });
  EXPECT_TRUE(is_refused([&] { parabola().solver().load(folder); }, "newer version"));
}

// Written by two ranks at t = 0.5. Never write it anew: add a fixture for each new format.
TEST_F(Checkpoint, OfFormat1StillOpens) {
  Solver solver = parabola().solver();
  solver.load(FIXTURES "/format-1");
  ASSERT_EQ(solver.statistics().time, 0.5);
  for (const double t : {0.5, 0.75}) {
    solver.advance_to(t);
    for (const Point &x : probes)
      EXPECT_NEAR(solver.values_at({x})[0], std::pow(x[0] - t, 2) + x[1] + 0.02 * t,
                  t == 0.5 ? 1e-3 : 3e-3); // The tolerance is not for points.
  }
}
