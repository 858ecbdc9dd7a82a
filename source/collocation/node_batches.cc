#include <adelm/collocation/node_batches.h>

#include <cassert>

namespace adelm {

namespace {

ADELM_VECTORIZED void add_lines(const Element &element, const Table &table, const int direction,
                                const std::size_t size, const double *in, double *out) {
  with_line_length(element, [&]<int n>() {
    const std::size_t stride = std::size_t{n_lanes} * power(n, direction);
    for (std::size_t block = 0; block < size; block += n * stride)
      for (std::size_t first = block; first < block + stride; first += n_lanes)
        for (int i = 0; i < n; ++i) {
          Lanes &sum = *reinterpret_cast<Lanes *>(out + first + i * stride);
          Lanes term = sum;
          for (int k = 0; k < n; ++k)
            term += table.entries[k][i] * *reinterpret_cast<const Lanes *>(in + first + k * stride);
          sum = term;
        }
  });
}

} // namespace

NodeBatches::NodeBatches(std::shared_ptr<const Space> given)
    : shared_space(std::move(given)), space(*shared_space), element(space.element),
      n_batches((space.n_cells() + n_lanes - 1) / n_lanes), nodes(n_batches * batch_size()) {
  for (std::size_t slot = 0; slot < n_slots(); ++slot)
    for (int i = 0; const std::int32_t node : space.nodes(std::min(slot, space.n_cells() - 1)))
      nodes[at(slot, i++)] = node;
}

void NodeBatches::read(const std::size_t slot, const NodeArray &array, CellArray &values) const {
  const double *first = &array[at(slot, 0)];
  for (int i = 0; i < element.n_nodes; ++i)
    values[i] = first[n_lanes * i];
}

void NodeBatches::write(const std::size_t slot, const CellArray &values, NodeArray &array) const {
  double *first = &array[at(slot, 0)];
  for (int i = 0; i < element.n_nodes; ++i)
    first[n_lanes * i] = values[i];
}

NodeArray NodeBatches::spread(NodeVector &vector) const {
  space.numbering.update_ghosts(vector);
  space.numbering.resolve(vector);
  NodeArray array(size());
  for (std::size_t i = 0; i < array.size(); ++i)
    array[i] = vector[nodes[i]];
  return array;
}

NodeVector NodeBatches::assemble(const NodeArray &array) const {
  NodeVector sums = space.zero_vector();
  for (std::size_t batch = 0; !array.empty() && batch < n_batches; ++batch) {
    const int count = n_cells_in(batch);
    for (std::size_t i = batch * batch_size(), end = i + batch_size(); i < end; i += n_lanes)
      for (int lane = 0; lane < count; ++lane)
        sums[nodes[i + lane]] += array[i + lane];
  }
  space.numbering.condense(sums);
  space.numbering.compress(sums);
  return sums;
}

void NodeBatches::add_along(const int direction, const Table &table, const NodeArray &in,
                            NodeArray &out) const {
  assert(table.n_in == element.degree + 1 && table.n_out == table.n_in && &in != &out);
  out.resize(size());
  add_lines(element, table, direction, in.size(), in.data(), out.data());
}

} // namespace adelm
