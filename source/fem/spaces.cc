#include <adelm/fem/spaces.h>

namespace adelm {

SharedCells Spaces::balanced(const SharedCells &plan) {
  const Timings::Scope scope(timings, "mesh");
  if (triangulation && (plan->equals(*triangulation->cells()) || plan->equals(*last_plan)))
    return triangulation->cells();
  of_degree.clear();
  if (!triangulation || !plan->geometry().has_trees_of(last_plan->geometry())) {
    triangulation.reset();
    triangulation = std::make_unique<Triangulation>(plan->shared_geometry(), model.communicator);
  }
  last_plan = plan;
  triangulation->match(*plan);
  return triangulation->cells();
}

std::shared_ptr<const Space> Spaces::on(const SharedCells &plan, const int degree) {
  balanced(plan);
  const Timings::Scope scope(timings, "mesh");
  std::shared_ptr<const Space> &space = of_degree[degree];
  if (!space)
    space = std::make_shared<Space>(model, *triangulation, degree);
  return space;
}

} // namespace adelm
