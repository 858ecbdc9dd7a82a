#include <adelm/schemes/margin.h>

#include <adelm/collocation/vanishing_walls.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

// All these guard the promise.
/// On the factor that the worst singularity would need.
constexpr double safety = 1.3;
/// A ratio r that is predicted from the modes gives the margin 1.5 r + 22 r². Smooth solutions have
/// about r/2, and beyond r = 0.2 the modes cannot tell a singularity from what is merely
/// unresolved.
constexpr double linear_safety = 1.5;
constexpr double quadratic_safety = 22;
constexpr double least_margin = 0.005;
/// A faint jump or singularity beneath a smooth part shows only once it outweighs the last mode,
/// which is about √r of the distance.
constexpr double hidden_safety = 1.2;
/// The twin's paths and data are only 5 to 8 times worse, and their errors are smooth.
constexpr double least_smooth_margin = 0.25;

/// Where the condition changes along a side of a box; and at a re-entrant corner, or where two
/// materials meet.
constexpr double exponent_in_box = 0.5;
constexpr double exponent_at_corner = 1.0 / 3;

/// A wall at which diffusion vanishes pollutes with the exponent (1 − α)/2. Beyond α = 1 its value
/// has no effect, which solutions learn only as the logarithm of the size of the cells.
constexpr double least_exponent_at_wall = 0.03;

constexpr int n_probes = 8;

/// Going round a vertex: the second highest peak of ε over the higher of the dips that part it from
/// the highest. It is 1 unless good conductors touch only there.
double contrast_around(const double *values) {
  const auto at = [&](const int i) { return values[i % n_probes]; };
  const int top = static_cast<int>(std::max_element(values, values + n_probes) - values);
  double contrast = 1;
  for (int other = top + 2; other < top + n_probes - 1; ++other) {
    std::array<double, 2> dips = {at(other), at(other)};
    for (int i = top + 1; i < top + n_probes; ++i)
      dips[i < other ? 0 : 1] = std::min(dips[i < other ? 0 : 1], at(i));
    if (const double dip = std::max(dips[0], dips[1]); dip > 0)
      contrast = std::max(contrast, at(other) / dip);
  }
  return contrast;
}

/// Of a field in small circles around the corners of the cells, in the planes of the axes.
double largest_contrast(const Space &space, const Coefficient &field, const double time) {
  const Model &model = space.model;
  const int dimension = model.dimension;
  double contrast = 1;
  PointList corners;
  PointList probes;
  std::vector<double> values;
  for (const Cell &cell : space.mesh->cells()) {
    corners.resize(0);
    probes.resize(0);
    space.map.append_points(cell, Grid(dimension, std::array{0.0, 1.0}), corners);
    const double radius = 1e-3 * space.map.share(cell);
    for (std::size_t corner = 0; corner < corners.size(); ++corner)
      for (int a = 0; a < (dimension == 2 ? 1 : 3); ++a)
        for (int k = 0; k < n_probes; ++k) {
          const double angle = 2 * std::numbers::pi * (k + 0.5) / n_probes;
          const Point offset = {std::cos(angle), std::sin(angle), corner % 2 == 0 ? 0.1 : -0.1};
          Point x = corners[corner];
          for (int d = 0; d < dimension; ++d)
            x[(a + d) % 3] += radius * model.extent((a + d) % 3) * offset[d];
          probes.push_back(x);
        }
    values.resize(field.n_components * probes.size());
    std::array<double *, 9> components = {};
    for (int c = 0; c < field.n_components; ++c)
      components[c] = &values[c * probes.size()];
    field.evaluator->evaluate(probes.at_time(time), components.data());
    for (std::size_t first = 0; first < probes.size(); first += n_probes)
      if (all_finite(&values[first], n_probes))
        contrast = std::max(contrast, contrast_around(&values[first]));
  }
  return contrast;
}

} // namespace

int twin_degree(const int degree) {
  return degree >= 5 ? degree - 2 : degree >= 3 ? degree - 1 : degree + 1;
}

// Kellogg's solution for four blocks with the contrast κ has tan(πλ/2) = 2√κ/(κ − 1).
double least_singular_exponent(const NodalEquation &equation, const double time) {
  const Space &space = equation.space;
  const Model &model = space.model;
  double exponent = model.is_box || model.dimension == 1 ? exponent_in_box : exponent_at_corner;
  double contrast = 1;
  for (const Coefficient *field : {&model.diffusivity, &model.capacity})
    if (model.dimension > 1 && !field->traits.continuous && !field->traits.uniform) {
      exponent = exponent_at_corner;
      double of_field = 1;
      model.with_fields([&] { of_field = largest_contrast(space, *field, time); });
      contrast *= global_max(model.communicator, of_field);
    }
  const double at_walls = global_max(
      model.communicator,
      power_at_vanishing_walls(equation.batches, equation.motion.places, equation.terms));
  return std::min({exponent, std::max((1 - at_walls) / 2, least_exponent_at_wall),
                   2 / std::numbers::pi * std::atan2(2 * std::sqrt(contrast), contrast - 1)});
}

TwinDistance distance_between(const Space &space, NodeVector &values, const Space &other,
                              NodeVector &others, std::vector<double> &of_cell) {
  space.numbering.update_ghosts(values);
  other.numbering.update_ghosts(others);
  const Element &element = space.element;
  const int highest_smooth = std::max(std::min(element.degree, other.element.degree) - 3, 0);
  const Table to_points = interpolation(other.element.nodes, element.points);
  Table smoothing = {element.degree + 2, element.degree + 2};
  for (int k = 0; k <= highest_smooth; ++k)
    for (int i = 0; i < smoothing.n_in; ++i)
      for (int j = 0; j < smoothing.n_out; ++j)
        smoothing.entries[i][j] += element.to_modes.entries[i][k] * element.to_modes.entries[j][k] /
                                   element.line_weights[j];
  of_cell.assign(space.n_cells(), 0);
  std::array<double, 2> squares = {};
  CellArray difference;
  CellArray work;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    other.read(c, others, work);
    transform(element.dimension, to_points, work.data(), difference);
    space.evaluate(c, values, work);
    for (int i = 0; i < element.n_points; ++i)
      difference[i] -= work[i];
    transform(element.dimension, smoothing, difference.data(), work);
    space.weights(c, weights);
    for (int i = 0; i < element.n_points; ++i) {
      of_cell[c] += weights[i] * difference[i] * difference[i];
      squares[1] += weights[i] * work[i] * work[i];
    }
    squares[0] += of_cell[c];
  }
  global_sum(space.communicator(), squares);
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

// If the higher degree has the share ρ of the lower one's error, the distance is at least 1 − ρ of
// that. A singularity pollutes as degree^(−4λ), and a jump that is not resolved leaves errors that
// fall as degree^(−1/2), but differ by their orthogonal part.
double margin_of_twins(const int degree, const double singular_exponent, const ErrorRatios ratios,
                       const TwinDistance distance) {
  const int other = twin_degree(degree);
  const double degrees = std::min(degree, other) / static_cast<double>(std::max(degree, other));
  const double singular = std::pow(degrees, 4 * singular_exponent);
  if (other > degree)
    return safety / (1 - singular);
  const double worst =
      std::max(safety * singular / (1 - singular), std::sqrt(degrees / (1 - degrees)));
  // The modes of a cell do not show how strong a singularity at its corner is.
  if (singular_exponent < exponent_at_corner || !(distance.whole > 0))
    return worst;
  const auto margin_for = [&](double ratio, const double least) {
    ratio *= degree - other == 1 ? 2 : 1;
    return std::clamp(std::max(ratio * (linear_safety + quadratic_safety * ratio),
                               hidden_safety * ratios.may_hide * std::sqrt(ratio)),
                      least, worst);
  };
  const double smooth_share = std::min(std::pow(distance.smooth / distance.whole, 2), 1.0);
  return std::sqrt(std::lerp(
      std::pow(margin_for(ratios.at_end, least_margin), 2),
      std::pow(margin_for(std::max(ratios.at_end, ratios.on_the_way), least_smooth_margin), 2),
      smooth_share));
}

} // namespace adelm
