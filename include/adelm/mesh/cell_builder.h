#pragma once

#include <adelm/mesh/gmsh_file.h>

#include <map>
#include <vector>

namespace adelm {

/// Turns elements into the cells of a coarse mesh. Vertices are numbered in the order of their use.
class CellBuilder {
public:
  /// With `split`, an element gives one cell at each of its corners.
  CellBuilder(const std::vector<Point> &nodes, bool split, CoarseMesh &mesh)
      : nodes(nodes), split(split), mesh(mesh) {}

  /// Takes the boundary id of each of the element's faces; 0 for one that needs no entry. Throws
  /// InputError unless the element is convex.
  void add(const GmshFile::Element &element, const std::array<int, 6> &ids);

private:
  void add_whole(const GmshFile::Element &element, const std::array<int, 6> &ids);
  void add_corner(const GmshFile::Element &element, int corner, const std::array<int, 6> &ids);
  void add_cell(const GmshFile::Element &element, std::array<int, 8> cell);
  /// At the centre of some corners of an element.
  int vertex(const GmshFile::Element &element, unsigned corners);

  const std::vector<Point> &nodes;
  bool split;
  CoarseMesh &mesh;
  std::map<NodeSet, int> vertices;
};

Point center_of(const NodeSet &set, const std::vector<Point> &nodes);

/// The volume spanned by the first `dimension` edges, over the product of their lengths.
double normalized_volume(std::array<Point, 3> edges, int dimension);

/// "element N near (x, y)", for messages.
std::string describe(const GmshFile::Element &element, const std::vector<Point> &nodes);

} // namespace adelm
