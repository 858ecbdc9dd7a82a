#pragma once

#include <adelm/fem/space.h>
#include <adelm/parallel/timings.h>

#include <map>

namespace adelm {

/// The triangulation of a run, and the spaces on it. Both are kept for as long as the plans repeat.
/// What is returned never depends on earlier calls. All is collective.
class Spaces {
public:
  Spaces(const Model &model, Timings &timings) : model(model), timings(timings) {}

  /// The cells of the balanced mesh for a plan, as deal.II deals them out.
  SharedCells balanced(const SharedCells &plan);
  std::shared_ptr<const Space> on(const SharedCells &plan, int degree);

private:
  const Model &model;
  Timings &timings;
  std::unique_ptr<Triangulation> triangulation;
  SharedCells last_plan;
  std::map<int, std::shared_ptr<const Space>> of_degree;
};

} // namespace adelm
