#include <adelm/conservation/cubature.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace adelm {

namespace {

using Place = CubatureBox::Place;
constexpr int in_time = CubatureBox::in_time;

/// The nodes of a box lie at most a third of it apart.
constexpr double gaps_per_side = 3;
/// A ridge may run through many boxes, so a box matters from this share of the allowed error on.
constexpr double least_share = 1e-3;
/// In the units of Pulse. A sample may take a path, or a long formula.
constexpr double work_of_sample = 200;

/// The direction in which a box is too coarse for something of these widths, or −1.
int coarse_direction(const CubatureBox &box, const Place &widths) {
  int direction = -1;
  double largest = gaps_per_side;
  for (int d = 0; d < 4; ++d)
    if (box.count(d) > 1 && box.extent(d) > largest * widths[d]) {
      largest = box.extent(d) / widths[d];
      direction = d;
    }
  return direction;
}

/// Appends the nodes of a box, and the volume or area of the map at each.
void append_samples(const CellMap &map, const CubatureBox &box, Cubature::Samples &samples,
                    std::vector<double> &measures) {
  const Cell tree = {box.tree};
  const Grid grid = box.grid();
  const std::size_t first = measures.size();
  map.append_points(tree, grid, samples.points);
  if (box.face >= 0) {
    const auto [normals, areas] = map.face_metric(tree, box.face, grid);
    measures.insert(measures.end(), areas.begin(), areas.end());
    for (const Point &normal : normals)
      samples.normals.push_back(normal);
  } else if (map.is_cartesian) {
    measures.resize(first + grid.size(), map.size(tree).volume);
  } else {
    CellMetric metric;
    map.differentiate(tree, grid, metric);
    measures.insert(measures.end(), metric.determinant.begin(),
                    metric.determinant.begin() + grid.size());
  }

  const std::size_t n = grid.size();
  const std::size_t end = first + box.size();
  const auto repeat = [&](std::vector<double> &values) {
    values.resize(end);
    for (std::size_t i = first + n; i < end; ++i)
      values[i] = values[i - n];
  };
  repeat(measures);
  std::ranges::for_each(samples.points.x, repeat);
  for (int k = 0; k < box.count(in_time); ++k)
    samples.times.insert(samples.times.end(), n, box.coordinate(in_time, k));
  const double side = std::max({box.extent(0), box.extent(1), box.extent(2)});
  samples.scales.resize(end, map.share(tree) * std::clamp(side, 0.01, 0.25));
  if (box.face >= 0) {
    std::ranges::for_each(samples.normals.x, repeat);
    samples.boundary_ids.resize(end, map.boundary_id(tree, box.face));
    samples.slacks.resize(end, map.geometry.facet_slack(box.tree, box.face));
  }
}

/// Collective. Each rank evaluates a stretch of the boxes, and all learn the results.
void evaluate(const CellMap &map, const Cubature::Integrand &integrand, const int n_channels,
              const std::span<CubatureBox *const> boxes) {
  MPI_Comm communicator = map.model.communicator;
  const std::size_t rank = this_rank(communicator);
  const std::size_t n = n_ranks(communicator);
  std::vector<std::size_t> starts = {0};
  for (const CubatureBox *box : boxes)
    starts.push_back(starts.back() + box->size());
  const auto stretch = [&](const std::size_t r) {
    return std::ranges::lower_bound(starts, starts.back() * r / n) - starts.begin();
  };
  const std::ptrdiff_t first = stretch(rank);
  const std::ptrdiff_t last = stretch(rank + 1);

  Cubature::Samples samples;
  std::vector<double> measures;
  for (std::ptrdiff_t b = first; b < last; ++b)
    append_samples(map, *boxes[b], samples, measures);
  std::vector values(n_channels, std::vector<double>(measures.size()));
  integrand(samples, values);

  std::vector<double> densities(starts.back() * n_channels);
  double *density = densities.data() + starts[first] * n_channels;
  for (std::ptrdiff_t b = first; b < last; ++b)
    for (const std::vector<double> &channel : values)
      for (std::size_t i = starts[b] - starts[first]; i < starts[b + 1] - starts[first]; ++i)
        *density++ = channel[i] * measures[i];
  global_sum(communicator, densities);
  for (std::size_t b = 0; b < boxes.size(); ++b)
    boxes[b]->set_densities(std::span(densities).subspan(starts[b] * n_channels,
                                                         (starts[b + 1] - starts[b]) * n_channels));
}

} // namespace

Cubature::Samples Cubature::Samples::subset(const std::span<const std::size_t> chosen) const {
  Samples result;
  for (const std::size_t i : chosen) {
    result.points.push_back(points[i]);
    result.times.push_back(times[i]);
    result.scales.push_back(scales[i]);
  }
  return result;
}

Cubature::Cubature(const CellMap &map, Pulse &pulse, Task given, Integrand function)
    : map(map), pulse(pulse), task(std::move(given)), integrand(std::move(function)) {
  const int dimension = map.model.dimension;
  for (int tree = 0; tree < map.geometry.n_trees(); ++tree)
    for (int face = -1; face < 2 * dimension; ++face) {
      if (face < 0 ? task.on_boundary : !task.on_boundary || map.boundary_id({tree}, face) < 0)
        continue;
      CubatureBox box = {tree, face, {}, {}, task.is_steady};
      std::fill_n(box.upper.begin(), dimension, 1.0);
      if (face >= 0)
        box.lower[face / 2] = box.upper[face / 2] = face % 2;
      box.lower[in_time] = task.times.front();
      box.upper[in_time] = task.times.back();
      roots[{tree, face}] = nodes.size();
      nodes.push_back({box});
      cut_first_boxes(nodes.size() - 1, map.size({tree}).sides, task.times);
    }
}

void Cubature::cut_first_boxes(const std::size_t node, const Point &sides,
                               const std::span<const double> times) {
  const CubatureBox box = nodes[node].box;
  for (int d = 0; d < 3; ++d)
    if (box.extent(d) * sides[d] > 1.01 * task.longest_side) {
      split(node, d, box.lower[d] + box.extent(d) / 2);
      for (const int side : {0, 1})
        cut_first_boxes(nodes[node].children + side, sides, times);
      return;
    }
  if (times.size() == 2 || task.is_steady)
    return new_leaves.push_back(node);
  const std::size_t middle = times.size() / 2;
  split(node, in_time, times[middle]);
  cut_first_boxes(nodes[node].children, sides, times.first(middle + 1));
  cut_first_boxes(nodes[node].children + 1, sides, times.subspan(middle));
}

void Cubature::split(const std::size_t node, const int direction, const double cut) {
  nodes[node].box.clear_densities();
  std::array<Node, 2> halves = {{{nodes[node].box}, {nodes[node].box}}};
  halves[0].box.upper[direction] = halves[1].box.lower[direction] = cut;
  for (Probe &probe : std::exchange(nodes[node].probes, {}))
    halves[probe.site.lower[direction] < cut ? 0 : 1].probes.push_back(std::move(probe));
  nodes[node].children = nodes.size();
  nodes[node].direction = direction;
  nodes[node].error = 0;
  for (Node &half : halves)
    nodes.push_back(std::move(half));
}

std::size_t Cubature::leaf_at(const CubatureBox &site) const {
  std::size_t node = roots.at({site.tree, site.face});
  while (const std::size_t first = nodes[node].children) {
    const int d = nodes[node].direction;
    node = site.lower[d] < nodes[first].box.upper[d] ? first : first + 1;
  }
  return node;
}

void Cubature::add_probe(Probe probe) {
  probe.site.upper = probe.site.lower;
  if (coarse_direction(nodes[leaf_at(probe.site)].box, probe.widths) >= 0)
    new_probes.push_back(std::move(probe));
}

void Cubature::add_hint(const Hint &hint) {
  const Geometry &geometry = map.geometry;
  const Point x = geometry.nearest_inside(hint.position);
  int tree = -1;
  Place place = {};
  geometry.locate(1, single_point(x, 0).x, &tree, {&place[0], &place[1], &place[2]});
  if (tree < 0)
    return;
  // The span's ends may be the very times at which the data jump.
  const double margin = 1e-9 * (task.times.back() - task.times.front());
  place[in_time] =
      std::min(std::max(hint.time, task.times.front() + margin), task.times.back() - margin);
  const Point sides = map.size({tree}).sides;
  Place widths = {0, 0, 0, hint.duration};
  for (int d = 0; d < geometry.dimension(); ++d)
    widths[d] = hint.widths[d] / sides[d];

  for (auto root = roots.lower_bound({tree, -1}); root != roots.end() && root->first.first == tree;
       ++root) {
    const int face = root->first.second;
    Probe probe = {{tree, face, place}, widths};
    if (face >= 0) {
      if (std::abs(place[face / 2] - face % 2) > 2 * widths[face / 2] + 1e-3)
        continue;
      probe.site.lower[face / 2] = face % 2;
    }
    add_probe(std::move(probe));
  }
}

Hint Cubature::hint_at(const CubatureBox &box, const Place &place) const {
  Hint hint = {map.point({box.tree}, {place[0], place[1], place[2]}), place[in_time],
               map.size({box.tree}).sides, box.extent(in_time) / gaps_per_side};
  const double longest = std::max({box.extent(0), box.extent(1), box.extent(2)});
  for (int d = 0; d < 3; ++d)
    hint.widths[d] *= (box.extent(d) > 0 ? box.extent(d)
                       : longest > 0     ? longest
                                         : 1) /
                      gaps_per_side;
  return hint;
}

// What a fine box sees on one of its sides goes on beyond it, where a coarse box may miss it.
void Cubature::send_scouts(const CubatureBox &box, const double negligible) {
  for (int face = 0; face < 8; ++face) {
    const int d = face / 2;
    if (box.count(d) == 1)
      continue;
    const auto [node, departure] = box.extreme(d, face % 2 * (box.count(d) - 1));
    if (departure * box.measure() <= negligible)
      continue;
    const double outward = (face % 2 == 0 ? -1e-3 : 1e-3) * box.extent(d);
    Probe scout = {{box.tree, box.face, box.place(node)}, {}};
    Place &place = scout.site.lower;
    const CubatureBox &root = nodes[roots.at({box.tree, box.face})].box;
    if (root.lower[d] < place[d] + outward && place[d] + outward < root.upper[d]) {
      place[d] += outward;
      for (int i = 0; i < 4; ++i)
        scout.widths[i] = 0.7 * box.extent(i);
      add_probe(std::move(scout));
    } else if (d != in_time && map.boundary_id({box.tree}, face) < 0) {
      Hint hint = hint_at(box, place);
      place[d] -= outward;
      const Point inside = hint_at(box, place).position;
      for (int i = 0; i < 3; ++i)
        hint.position[i] += hint.position[i] - inside[i];
      add_hint(hint);
    }
  }
}

void Cubature::evaluate_new() {
  std::vector<CubatureBox *> boxes;
  for (const std::size_t node : new_leaves)
    boxes.push_back(&nodes[node].box);
  for (Probe &probe : new_probes)
    boxes.push_back(&probe.site);
  // Few enough to stay in cache, or else in so many batches, since each communicates.
  constexpr std::size_t points_per_batch = 8192;
  constexpr std::size_t most_batches = 8;
  std::size_t n_in_all = 0;
  for (const CubatureBox *box : boxes)
    n_in_all += box->size();
  const std::size_t most = std::max(
      points_per_batch * std::min(n_ranks(map.model.communicator), 64), n_in_all / most_batches);
  for (std::size_t first = 0, last = 0; first < boxes.size(); first = last) {
    std::size_t n = 0;
    for (; last < boxes.size() && n < most; ++last)
      n += boxes[last]->size();
    evaluate(map, integrand, task.n_channels, std::span(boxes).subspan(first, last - first));
    n_points += static_cast<double>(n);
    pulse.beat("mass budget", work_of_sample * static_cast<double>(n));
  }

  std::vector<std::size_t> changed = new_leaves;
  for (Probe &probe : std::exchange(new_probes, {})) {
    changed.push_back(leaf_at(probe.site));
    nodes[changed.back()].probes.push_back(std::move(probe));
  }
  std::ranges::sort(changed);
  changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
  for (const std::size_t node : changed)
    judge(nodes[node]);
}

void Cubature::judge(Node &node) const {
  const CubatureBox &box = node.box;
  // Of directions that are alike, rounding must not choose one.
  node.direction = 0;
  for (int d = 1; d < 4; ++d)
    if (box.errors[d] > 1.001 * box.errors[node.direction])
      node.direction = d;
  node.error = box.errors[0] + box.errors[1] + box.errors[2] + box.errors[in_time];

  std::erase_if(node.probes,
                [&](const Probe &probe) { return coarse_direction(box, probe.widths) < 0; });
  for (const Probe &probe : node.probes) {
    const double mismatch = std::abs(probe.site.densities[0] - box.interpolate(probe.site.lower));
    if (const double error = 0.25 * (mismatch - 4 * box.tail) * box.measure(); error > node.error) {
      node.error = error;
      node.direction = coarse_direction(box, probe.widths);
    }
  }
  const int d = node.direction;
  if (box.extent(d) <=
      1e-13 * std::max(std::abs(box.upper[d]), d == in_time ? map.model.duration() : 1))
    node.error = 0;
}

double Cubature::allowed_error() const {
  double amount = 0;
  for (const Node &node : nodes)
    amount += node.box.amount;
  return std::max(task.accuracy.absolute, task.accuracy.relative * amount);
}

void Cubature::refine(const std::span<const Hint> hints) {
  for (const Hint &hint : hints)
    add_hint(hint);
  const double most_points = n_points + task.accuracy.most_points;
  for (bool are_first = true; !new_leaves.empty() || !new_probes.empty(); are_first = false) {
    evaluate_new();
    const double allowed = allowed_error();
    for (const std::size_t node : std::exchange(new_leaves, {}))
      if (!are_first && n_points < most_points)
        send_scouts(nodes[node].box, least_share * allowed);

    double sum = 0;
    double square = 0;
    double largest = 0;
    for (const Node &node : nodes) {
      sum += node.error;
      square += node.error * node.error;
      largest = std::max(largest, node.error);
    }
    // The errors along a jump have both signs: their sum lies between their two norms.
    if (std::sqrt(sum * std::sqrt(square)) <= allowed)
      continue;
    double n_planned = n_points;
    for (std::size_t node = 0, end = nodes.size(); node < end && n_planned < most_points; ++node)
      if (nodes[node].error > 0.23 * largest) {
        const int d = nodes[node].direction;
        n_planned += 2 * nodes[node].box.size();
        split(node, d, nodes[node].box.lower[d] + nodes[node].box.extent(d) / 2);
        new_leaves.insert(new_leaves.end(), {nodes.size() - 2, nodes.size() - 1});
      }
  }
}

double Cubature::integral(const int channel, const std::function<double(double)> &weight) const {
  double sum = 0;
  for (const Node &node : nodes)
    if (node.children == 0)
      sum += node.box.integral(channel, weight);
  return sum;
}

double Cubature::excess() const {
  double sum = 0;
  for (const Node &node : nodes)
    sum += node.children == 0 ? node.error : 0;
  return sum > 0 ? sum / allowed_error() : 0;
}

std::vector<Hint> Cubature::peaks() const {
  std::vector<Hint> hints;
  const double negligible = 10 * least_share * allowed_error();
  for (const Node &node : nodes)
    if (node.children == 0 && node.box.amount > negligible)
      if (const auto [peak, departure] = node.box.extreme();
          departure * node.box.measure() > negligible)
        hints.push_back(hint_at(node.box, node.box.place(peak)));
  return hints;
}

} // namespace adelm
