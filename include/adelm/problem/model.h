#pragma once

#include <adelm/mesh/geometry.h>
#include <adelm/problem.h>
#include <adelm/problem/boundary_conditions.h>
#include <adelm/problem/coefficient.h>
#include <adelm/problem/named_data.h>
#include <adelm/problem/point_list.h>

#include <mpi.h>

#include <functional>
#include <memory>
#include <optional>

namespace adelm {

/// A PointSource that has been read.
struct PointRate {
  Point position;
  Coefficient rate;
};

/// A problem that has been read and checked, ready to be evaluated.
class Model {
public:
  /// Collective. Throws InputError.
  Model(const Problem &problem, MPI_Comm communicator);

  /// Metres per unit of each coordinate on a longitude-latitude grid; otherwise ones.
  Point metric(const Point &x) const;

  /// Collective. Makes the fields ready for a span of time.
  void hold(Interval times) const;
  /// The latest end of a span from `start` that may be held.
  double horizon(double start) const;
  /// The times in a span at which a field that is integrated along paths has a kink, ascending.
  std::vector<double> kinks(Interval times) const;

  /// Collective. Runs work that evaluates fields but does not communicate. It is repeated until a
  /// velocity that is spread over the ranks has brought in all the data that it asks for.
  void with_fields(const std::function<void()> &local_work) const;

  /// ∇·b, by differences.
  void divergence(const Points &points, double *values) const;

  /// All that is evaluated after the start.
  std::vector<const Coefficient *> coefficients_in_time() const;

  bool has_diffusion() const { return !diffusivity.traits.zero; }
  double duration() const { return end_time - start_time; }
  double extent(const int d) const {
    return geometry->bounding_box().upper[d] - geometry->bounding_box().lower[d];
  }
  /// The side of a cube as large as the bounding box.
  double length() const;

  int dimension;
  double start_time;
  double end_time;
  bool conservative;
  bool steady;
  /// The given boundary flux includes what the flow carries.
  bool total_flux;
  bool is_box;
  std::array<bool, 3> periodic = {};
  bool geographic = false;
  MPI_Comm communicator;
  std::shared_ptr<const Geometry> geometry;
  BoundaryConditions conditions;
  /// The ids of the boundaries that nothing passes, whatever the velocity does there.
  std::vector<int> closed_boundaries;

  Coefficient velocity;
  Coefficient diffusivity;
  Coefficient reaction;
  Coefficient source;
  Coefficient capacity;
  std::vector<PointRate> point_sources;
  Coefficient initial_value;
  Coefficient boundary_value;
  Coefficient boundary_flux;
  Coefficient transfer_coefficient;
  std::optional<Coefficient> exact_solution;
  NamedData named_data;

  /// As in FieldContext, once all fields are read.
  std::string reference_date;
  std::string calendar;
  std::shared_ptr<ReadingLog> log = std::make_shared<ReadingLog>();

private:
  void read_fields(const Problem &problem);
};

/// Throws InputError unless the values of Model::diffusivity are symmetric and not negative.
void check_diffusivity(const Model &model, const Points &points, const double *const *values);

} // namespace adelm
