#pragma once

#include <adelm/features/features.h>

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

namespace adelm {

/// One number for each of x, y, z and t.
using Spacetime = std::array<double, 4>;
using SpacetimeBox = std::array<Interval, 4>;
inline constexpr int time_axis = 3;

/// Points in space and time, one array per axis.
using SpacetimeSamples = std::array<std::vector<double>, 4>;

/// All points with these coordinates along each axis; x runs fastest.
SpacetimeSamples lattice(const SpacetimeSamples &coordinates);

/// From end to end of an interval; a single one lies in the middle.
std::vector<double> evenly_spaced(Interval interval, int n);

/// The largest magnitude among those that are finite.
double largest_finite(const std::vector<double> &values);

/// One component of a field, and the scales on which it is searched.
struct SearchedField {
  /// The component's values.
  std::vector<double> at(const SpacetimeSamples &points) const;

  Region region(const SpacetimeBox &sides) const;

  /// Smaller departures may be rounding.
  double negligible() const { return std::max(1e-9 * scale, least_amplitude); }
  /// Points that are closer along an axis differ by rounding.
  double finest(int axis) const;

  /// Among the axes whose bits are set and that can still be halved, the one along which a box has
  /// the most spacings, if these are more than `least`; else −1.
  int longest_axis(const SpacetimeBox &box, double least, unsigned axes = 0b1111) const;

  const Evaluator &evaluator;
  int component = 0;
  SpacetimeBox domain;
  int boundary_id = -1;
  /// The distance between plain samples.
  Spacetime spacing;
  double least_amplitude = 0;
  /// Narrower tips of gridded data are corners of its interpolation.
  Spacetime least_chord = {};
  /// The largest magnitude seen so far.
  double scale = 0;
};

/// A point near which a feature may be.
struct Candidate {
  Spacetime position;
  /// 1 for a bump, −1 for a dip.
  double sign;
  /// Much smaller departures are not the feature.
  double departure;
};

/// A feature as measured.
struct Profile {
  Spacetime center;
  /// The full width at half height along each axis; infinite unless below the spacing.
  Spacetime chord;
  double amplitude = 0;

  bool is_narrow(int axis) const;
  bool is_narrow_in_space() const { return is_narrow(0) || is_narrow(1) || is_narrow(2); }
  /// Where along a narrow axis a Gaussian is above 1e-10 of its peak.
  Interval extent(int axis) const;
};

/// Moves to the middle of what a candidate lies on, and gives its shape if it is narrow. The edge
/// of the domain closes a profile as a fall does.
std::optional<Profile> measure(const SearchedField &field, const Candidate &candidate);

/// The features found so far, each once.
class FeatureList {
public:
  void add(const Profile &profile, Interval lifetime, const SearchedField &field);
  std::vector<Feature> features() const;

private:
  std::vector<std::pair<Profile, Interval>> entries;
};

} // namespace adelm
