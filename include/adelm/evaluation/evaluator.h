#pragma once

#include <adelm/field.h>

#include <cstddef>
#include <limits>
#include <optional>
#include <vector>

namespace adelm {

/// A batch of points, one array per coordinate.
struct Points {
  std::size_t size = 0;
  std::array<const double *, 3> x = {};
  double time = 0;
  /// If set, each point has its own time.
  const double *times = nullptr;
  /// Set for boundary fields.
  const int *boundary_ids = nullptr;
};

struct Interval {
  double lower = 0;
  double upper = 0;
};

/// A box in space and time. Any side may have length zero.
struct Region {
  Point lower = {};
  Point upper = {};
  Interval time;
  int boundary_id = -1;
};

/// Bounds of a field on a region. Its slopes along x, y, z and t are sums of two parts: one from
/// terms that samples at some resolution follow, and one from jumps, kinks and all that is faster.
struct Enclosure {
  Interval value;
  std::array<Interval, 4> gentle_slope = {};
  std::array<Interval, 4> steep_slope = {};
  /// How much the steep terms can change the value.
  double steep_change = 0;
};

/// What is known of a field without evaluating it. The defaults are always safe.
struct Traits {
  bool zero = false;
  bool uniform = false; ///< Constant in space.
  bool steady = false;  ///< Constant in time.
  bool affine = false;  ///< A(t) x + b(t).
  /// x and y are degrees of longitude and latitude.
  bool geographic = false;
  /// On x, y, z and t.
  std::array<bool, 4> depends_on = {true, true, true, true};
  /// No jump or kink but on the planes that Evaluator::breaks() gives.
  bool smooth_between_breaks = false;
  /// No jump at all.
  bool continuous = false;
  /// At each point, between the times that Evaluator::breaks() gives.
  bool linear_in_time = false;
};

/// The values of one field at batches of points.
class Evaluator {
public:
  virtual ~Evaluator() = default;

  virtual int n_components() const = 0;
  /// False if the field was made for another dimension.
  virtual bool fits(int /*dimension*/) const { return true; }

  /// Writes values[component][point]. A value depends on its point alone, to the last bit, and may
  /// be non-finite. Points may lie somewhat outside the domain.
  virtual void evaluate(const Points &points, double *const *values) const = 0;

  virtual Traits traits() const { return {}; }

  /// Bounds of one component on a region, if the field can give any. Where a side of some length
  /// ends exactly at a jump, they need not hold the value at that very end.
  virtual std::optional<Interval> range(int /*component*/, const Region & /*region*/) const {
    return std::nullopt;
  }

  /// Like range(), with slopes, for samples that lie `resolution` apart along x, y, z and t.
  virtual std::optional<Enclosure> enclose(int /*component*/, const Region & /*region*/,
                                           const std::array<double, 4> & /*resolution*/) const {
    return std::nullopt;
  }

  /// No bump of a component inside a region is narrower at half height than this, along x, y, z and
  /// t. Zero is always safe.
  virtual std::array<double, 4> narrowest(int /*component*/, const Region & /*region*/) const {
    return {};
  }

  /// Makes a span of time ready for evaluate(), and may drop all others.
  virtual void hold(Interval /*times*/) {}

  /// The latest end of a span from `start` that hold() should be asked for; later than `start`.
  virtual double horizon(double /*start*/) const { return std::numeric_limits<double>::infinity(); }

  /// The times strictly inside a span at which the field has a kink, in ascending order.
  virtual std::vector<double> kinks(Interval /*times*/) const { return {}; }

  /// The coordinates strictly inside a region at which the field may jump or kink across a whole
  /// plane normal to an axis (0 to 3 for x, y, z and t), in ascending order. A formula gives the
  /// first `break_limit` at most; for more, ask again from the last.
  virtual std::vector<double> breaks(const int axis, const Region &region) const {
    return axis == 3 ? kinks(region.time) : std::vector<double>{};
  }
  static constexpr std::size_t break_limit = 4096;

  /// A field that is spread over the ranks returns zero at a point whose data is elsewhere, and
  /// counts it. The caller discards such results, and repeats them after fetch_missing().
  virtual std::size_t n_missing() const { return 0; }
  /// True for such a field. It is known near the present only, so no step can be done again.
  virtual bool is_distributed() const { return false; }

  /// Collective. Brings in the data for the points counted so far, and resets the count.
  virtual void fetch_missing() {}
};

} // namespace adelm
