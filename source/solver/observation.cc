#include <adelm/solver/observation.h>

#include <adelm/fem/cell_map.h>
#include <adelm/fem/element.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

std::vector<double> solution_values(const Model &model, const RunState &state,
                                    const std::vector<Point> &points) {
  PointList list;
  list.resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    for (int d = 0; d < model.dimension; ++d)
      list.x[d][i] = points[i][d];
  std::vector<double> values = state.solution->values_at(list);
  if (state.levels[0].snapshot == nullptr && state.statistics.step == 0) {
    std::vector<double> given(values.size());
    double *const first = given.data();
    model.geometry->wrap(list.size(), list.write());
    collectively(model.communicator, [&] {
      model.initial_value.evaluator->evaluate(list.at_time(model.start_time), &first);
    });
    const auto [lower, upper] = state.solution->bounds;
    for (std::size_t i = 0; i < values.size(); ++i)
      if (!std::isnan(values[i]) && std::isfinite(given[i]))
        values[i] = std::clamp(given[i], lower, upper);
  }
  return values;
}

void visit_cells(const Model &model, const Snapshot &solution,
                 const std::function<void(const CellView &)> &visit) {
  const CellMap map(model, solution.mesh->geometry());
  const Element &element = Element::of(solution.dimension, solution.degree);
  std::vector<double> places(solution.degree + 1);
  for (int i = 0; i <= solution.degree; ++i)
    places[i] = static_cast<double>(i) / solution.degree;
  const Table to_places = element.monomials_at(places);
  const Grid grid(solution.dimension, places);

  CellView view = {.points = std::vector<Point>(element.n_nodes),
                   .values = std::vector<double>(element.n_nodes)};
  PointList points;
  CellArray values;
  for (std::size_t c = 0; c < solution.mesh->cells().size(); ++c) {
    const Cell &cell = solution.mesh->cells()[c];
    const Snapshot::Notes notes = solution.notes(c);
    view.level = cell.level;
    view.xi = notes.xi;
    view.eta = notes.eta;
    view.zeta = notes.zeta;
    points.resize(0);
    map.append_points(cell, grid, points);
    transform(solution.dimension, to_places, solution.coefficients(c), values);
    for (int i = 0; i < element.n_nodes; ++i) {
      for (int d = 0; d < solution.dimension; ++d)
        view.points[i][d] = points.x[d][i];
      view.values[i] = std::clamp(values[i], solution.bounds[0], solution.bounds[1]);
    }
    visit(view);
  }
}

TrueError true_error(const Model &model, const Snapshot &solution, const double time) {
  const CellMap map(model, solution.mesh->geometry());
  const Element &element = Element::of(solution.dimension, solution.degree);
  std::array<std::vector<double>, 2> halves = {element.points, element.points};
  std::array<Table, 2> to_half;
  for (const int side : {0, 1}) {
    for (double &x : halves[side])
      x = (x + side) / 2;
    to_half[side] = element.monomials_at(halves[side]);
  }

  std::array<double, 2> squares = {};
  collectively(model.communicator, [&] {
    model.exact_solution->evaluator->hold({time, time});
    PointList points;
    CellArray values;
    CellArray exact;
    CellMetric metric;
    for (std::size_t c = 0; c < solution.mesh->cells().size(); ++c)
      for (int child = 0; child < element.n_corners; ++child) {
        const Cell &cell = solution.mesh->cells()[c];
        Grid grid(model.dimension, element.points);
        std::array<const Table *, 3> tables = {};
        for (int d = 0; d < model.dimension; ++d) {
          grid.set(d, halves[child >> d & 1]);
          tables[d] = &to_half[child >> d & 1];
        }
        points.resize(0);
        map.append_points(cell, grid, points);
        if (map.is_cartesian)
          std::fill_n(metric.determinant.begin(), element.n_points, map.size(cell).volume);
        else
          map.differentiate(cell, grid, metric);
        model.exact_solution->evaluate(points.at_time(time), exact.data());
        transform(model.dimension, tables, solution.coefficients(c), values);
        for (int i = 0; i < element.n_points; ++i) {
          const double weight = element.weights[i] * metric.determinant[i] / element.n_corners;
          squares[0] +=
              weight *
              std::pow(std::clamp(values[i], solution.bounds[0], solution.bounds[1]) - exact[i], 2);
          squares[1] += weight * exact[i] * exact[i];
        }
      }
  });
  global_sum(model.communicator, squares);
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

} // namespace adelm
