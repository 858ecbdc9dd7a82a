#include <adelm/errors.h>
#include <adelm/mesh/shapes.h>
#include <adelm/parallel/collective.h>

#include <fmt/core.h>

namespace adelm {

std::shared_ptr<const Geometry> make_geometry(const Domain &domain, const int dimension,
                                              MPI_Comm communicator) {
  if (dimension < 1 || dimension > 3)
    throw InputError(fmt::format("Dimension is {}; it must be 1, 2 or 3.", dimension));
  std::shared_ptr<const Geometry> geometry;
  collectively(communicator, [&] {
    if (domain.shape != Domain::Shape::box)
      throw InputError("Domain/Shape must be box.");
    geometry = make_box(domain, dimension);
  });
  return geometry;
}

} // namespace adelm
