#pragma once

#include <adelm/conservation/cubature_box.h>
#include <adelm/fem/cell_map.h>
#include <adelm/parallel/pulse.h>

#include <functional>
#include <map>
#include <span>
#include <vector>

namespace adelm {

/// A place at which an integrand may have something narrow.
struct Hint {
  Point position;
  double time;
  /// Samples this far apart see it. Lengths are those of CellSize, along the sides of the tree.
  Point widths;
  double duration;
};

/// Adaptive integration over a span of time and the domain or its boundary, independent of any
/// mesh. The ranks share the evaluations, and each knows all boxes; their number is limited.
class Cubature {
public:
  struct Samples {
    Points in_time() const { return {points.size(), points.read(), 0, times.data()}; }
    /// The places, times and scales of some.
    Samples subset(std::span<const std::size_t> chosen) const;

    PointList points;
    std::vector<double> times;
    /// The size of each point's box, as a share of the domain's.
    std::vector<double> scales;
    /// On the boundary: outward unit normals, ids, and Geometry::facet_slack.
    PointList normals;
    std::vector<int> boundary_ids;
    std::vector<double> slacks;
  };
  /// Collective. Fills values[channel][sample], which start as zeros.
  using Integrand = std::function<void(const Samples &, std::vector<std::vector<double>> &values)>;

  struct Accuracy {
    double absolute = 0;
    /// A share of the integral of the magnitude.
    double relative = 0;
    /// Refinement ends with this many evaluations.
    double most_points = 0;
  };
  struct Task {
    bool on_boundary = false;
    /// The ends of the first boxes, ascending; the same time twice for an instant.
    std::vector<double> times;
    /// The longest side of the first boxes.
    double longest_side = 0;
    bool is_steady = false;
    /// The first channel steers the refinement.
    int n_channels = 1;
    Accuracy accuracy;
  };

  Cubature(const CellMap &map, Pulse &pulse, Task task, Integrand integrand);

  /// Collective, with the same hints on all ranks. May be called again with more.
  void refine(std::span<const Hint> hints);

  /// Of one channel, times a function of time that is constant if the task is steady.
  double integral(
      int channel, const std::function<double(double)> &weight = [](double) { return 1.0; }) const;
  /// The estimated error over the one that was asked for.
  double excess() const;
  /// The extremes of the boxes in which the integrand varies by enough to matter.
  std::vector<Hint> peaks() const;

private:
  struct Probe {
    CubatureBox site;
    CubatureBox::Place widths;
  };
  struct Node {
    CubatureBox box;
    /// The first of two, or 0 for a leaf.
    std::size_t children = 0;
    /// Of the cut that is made, or that would help most.
    int direction = 0;
    double error = 0;
    std::vector<Probe> probes = {};
  };

  void cut_first_boxes(std::size_t node, const Point &sides, std::span<const double> times);
  void split(std::size_t node, int direction, double cut);
  std::size_t leaf_at(const CubatureBox &site) const;
  void add_probe(Probe probe);
  void add_hint(const Hint &hint);
  void send_scouts(const CubatureBox &box, double negligible);
  void evaluate_new();
  void judge(Node &node) const;
  Hint hint_at(const CubatureBox &box, const CubatureBox::Place &place) const;
  double allowed_error() const;

  const CellMap &map;
  Pulse &pulse;
  const Task task;
  const Integrand integrand;
  std::vector<Node> nodes;
  /// By tree and face.
  std::map<std::pair<int, int>, std::size_t> roots;
  std::vector<std::size_t> new_leaves;
  std::vector<Probe> new_probes;
  double n_points = 0;
};

} // namespace adelm
