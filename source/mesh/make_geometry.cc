#include <adelm/errors.h>
#include <adelm/mesh/gmsh.h>
#include <adelm/mesh/shapes.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <cassert>

namespace adelm {
namespace {

std::shared_ptr<const Geometry> read_geometry(const std::string &path, const int dimension) {
  if (path.empty())
    throw InputError("Domain/Mesh file must be set when Domain/Shape is file.");
  std::string context = "Domain/Mesh file: ";
  try {
    CoarseMesh mesh = read_gmsh(path, dimension);
    // The reader's messages name the file themselves.
    context = fmt::format("Domain/Mesh file '{}': ", path);
    return make_unstructured(std::move(mesh));
  } catch (const InputError &error) {
    throw InputError(context + error.what());
  }
}

} // namespace

std::shared_ptr<const Geometry> make_geometry(const Domain &domain, const int dimension,
                                              MPI_Comm communicator) {
  if (dimension < 1 || dimension > 3)
    throw InputError(fmt::format("Dimension is {}; it must be 1, 2 or 3.", dimension));
  assert(domain.shape != Domain::Shape::data && "make_data_domain() reads that");
  std::shared_ptr<const Geometry> geometry;
  collectively(communicator, [&] {
    if (domain.shape == Domain::Shape::box)
      geometry = make_box(domain, dimension);
    else if (domain.shape == Domain::Shape::file)
      geometry = read_geometry(domain.mesh_file, dimension);
    else
      geometry = make_sphere(domain, dimension);
  });
  return geometry;
}

} // namespace adelm
