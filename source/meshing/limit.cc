#include <adelm/meshing/limit.h>

namespace adelm {

std::string describe(const Limit limit) {
  switch (limit) {
  case Limit::refinement:
    return "the cells reached the finest level (Method/Maximum refinement)";
  case Limit::unknowns:
    return "the mesh reached its limit of unknowns (Method/Maximum unknowns, or the memory)";
  case Limit::step:
    return "the time step reached the smallest allowed";
  case Limit::tracer:
    return "the characteristics could not be traced accurately enough";
  case Limit::bounds:
    return "the data drive the solution out of its range, where it is clipped (Method/Bounds)";
  case Limit::mass:
    return "closing the mass budget took too large a correction (Method/Conserve mass)";
  case Limit::passes:
    return "finer cells and shorter substeps did not bring it down";
  default:
    return "earlier errors grew more than the run could make up for";
  }
}

} // namespace adelm
