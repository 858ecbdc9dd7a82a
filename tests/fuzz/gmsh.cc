// Any bytes are refused with InputError, or give a mesh whose indices are in range.

#include <adelm/errors.h>
#include <adelm/mesh/gmsh_file.h>

#include <cstdlib>

using namespace adelm;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size) {
  try {
    const GmshFile file = parse_gmsh({reinterpret_cast<const char *>(data), size});
    int dimension = 1;
    for (const GmshFile::Element &element : file.elements)
      dimension = std::max(dimension, topology(element.shape).dimension);
    const CoarseMesh mesh = make_coarse_mesh(file, dimension);
    for (const auto &cell : mesh.cells)
      for (const int vertex : cell)
        if (vertex < 0 || vertex >= std::ssize(mesh.vertices))
          std::abort();
  } catch (const InputError &) {
    return 0;
  }
  return 0;
}
