#include <adelm/fem/point_sources.h>

#include <adelm/parallel/collective.h>

namespace adelm {

PointSources::PointSources(const Space &space) : space(space) {
  const Element &element = space.element;
  for (const PointRate &source : space.model.point_sources) {
    int tree = -1;
    Point xi = {};
    space.mesh->geometry().locate(1, single_point(source.position, 0).x, &tree,
                                  {&xi[0], &xi[1], &xi[2]});
    if (tree < 0)
      continue;
    const Key key = key_of(element.dimension, tree, xi);
    if (space.mesh->owner(key) != this_rank(space.communicator()))
      continue;
    const std::size_t c = space.mesh->find(key);
    std::array<Table, 3> tables;
    for (int d = 0; d < element.dimension; ++d) {
      const double place =
          xi[d] / space.cell(c).size() - static_cast<double>(space.cell(c).index[d]);
      tables[d] = interpolation(element.nodes, {&place, 1}).transposed();
    }
    const double one = 1;
    CellArray basis;
    transform(element.dimension, {&tables[0], &tables[1], &tables[2]}, &one, basis);
    placed.push_back({&source, c, {basis.begin(), basis.begin() + element.n_nodes}});
  }
}

void PointSources::add(const double time, NodeVector &load) const {
  for (const auto &[source, cell, basis] : placed) {
    double rate = 0;
    source->rate.evaluate(single_point(source->position, time), &rate);
    for (std::size_t i = 0; i < basis.size(); ++i)
      space.add(space.nodes(cell)[i], rate * basis[i], load);
  }
}

} // namespace adelm
