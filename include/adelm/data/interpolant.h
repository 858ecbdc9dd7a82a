#pragma once

#include <adelm/data/data_set.h>
#include <adelm/data/range_pyramid.h>

#include <algorithm>
#include <span>

namespace adelm {

/// The values of all components at one time, with the component running fastest.
struct DataRecord {
  std::vector<double> values;
  /// What an interpolant keeps of each component for range(): on a grid, and on a mesh.
  std::vector<RangePyramid> pyramids;
  std::vector<std::vector<Interval>> block_ranges;
};

/// A time between two records.
struct Moment {
  DataRecord *before;
  DataRecord *after;
  double fraction;
};

/// The times of some points, as the values of the records before and after each.
struct TimeBatch {
  static constexpr std::size_t capacity = 128;

  /// The same moment for n points.
  void fill(const std::size_t n, const double *before, const double *after, const double fraction) {
    size = n;
    is_steady = false;
    std::fill_n(records[0], n, before);
    std::fill_n(records[1], n, after);
    std::fill_n(fractions, n, fraction);
  }

  std::size_t size;
  /// Only the first records count.
  bool is_steady;
  const double *records[2][capacity];
  double fractions[capacity];
};

/// How a data field is read and interpolated in space.
class Interpolant {
public:
  virtual ~Interpolant() = default;

  /// In a record, or in what is read to make one if that is more.
  virtual std::size_t n_values() const = 0;
  /// The values of n records that lie together. None is missing. Throws InputError.
  virtual std::vector<std::vector<double>> read(std::size_t first, std::size_t n) = 0;

  /// Writes values[component][start + i], for the points from `start` on.
  virtual void evaluate(const Points &points, std::size_t start, const TimeBatch &times,
                        double *const *values) const = 0;
  /// Bounds on a box at these moments.
  virtual Interval range(int component, const Region &box,
                         std::span<const Moment> moments) const = 0;
  /// As in Evaluator, for the axes of space.
  virtual Point narrowest(const Region &box) const = 0;
  virtual std::vector<double> breaks(int /*axis*/, const Region & /*box*/) const { return {}; }

  /// What does not depend on time or on the values.
  Traits traits;
  /// A part of the domain is masked, or has had no values in a record that was read.
  bool has_land = false;
};

/// Multilinear on a product of axes, which these components share. Throws InputError unless it
/// covers the context's region.
std::unique_ptr<Interpolant> make_grid_interpolant(const DataSet &set,
                                                   std::vector<DataComponent> components,
                                                   const FieldContext &context);

/// For a curved grid or a mesh. Throws InputError unless it covers the context's domain.
std::unique_ptr<Interpolant> make_mesh_interpolant(const DataSet &set, const FieldContext &context);

} // namespace adelm
