#pragma once

#include <adelm/fem/space.h>

namespace adelm {

/// The nodes at which u is given, ghosts included, and its values there.
struct FixedNodes {
  std::vector<std::int32_t> nodes;
  std::vector<double> values;
};

/// Gathers the values that the faces of cells give to their nodes.
class GivenValues {
public:
  explicit GivenValues(const Space &space) : space(space) {}

  /// A node takes the weighted mean of what it is given.
  void add(const std::int32_t node, const double value, const double weight) {
    given.push_back({node, value, weight});
  }

  /// Collective.
  FixedNodes finish() const;

  bool operator==(const GivenValues &other) const { return given == other.given; }

private:
  struct Value {
    bool operator==(const Value &) const = default;

    std::int32_t node;
    double value;
    double weight;
  };

  const Space &space;
  std::vector<Value> given;
};

} // namespace adelm
