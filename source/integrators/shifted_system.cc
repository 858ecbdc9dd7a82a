#include <adelm/integrators/shifted_system.h>

#include <adelm/collocation/node_arithmetic.h>

#include <algorithm>

namespace adelm {

void ShiftedSystem::multiply(NodeVector &in, NodeVector &out) const {
  equation.multiply(in, out);
  for (std::int32_t node = 0; of_mass() > 0 && node < space.numbering.n_owned; ++node)
    out[node] = shift * out[node] + equation.mass[node] * in[node];
}

NodeVector ShiftedSystem::diagonal() const {
  NodeVector entries = lumped_terms();
  add_multiple(of_matrix(), equation.batches.assemble(equation.terms.diagonal()), entries.data());
  return entries;
}

NodeVector ShiftedSystem::weights() const {
  // Where the capacity vanishes, so would the weight of an error.
  constexpr double least_share = 1e-2;
  NodeVector result = equation.volumes;
  for (std::int32_t node = 0; is_symmetric() && node < space.numbering.n_owned; ++node)
    result[node] = std::max(equation.mass[node], least_share * equation.density * result[node]);
  return result;
}

void ShiftedSystem::transport(const std::size_t cell, CellTransport &terms) const {
  const auto read = [&](const NodeArray &array, CellArray &values) {
    for (int i = 0; i < space.element.n_nodes; ++i)
      values[i] = array.empty() ? 0 : of_matrix() * array[equation.batches.at(cell, i)];
  };
  for (int d = 0; d < space.element.dimension; ++d) {
    read(equation.terms.diffusion[d][d], terms.diffusion[d]);
    read(equation.terms.convection[d], terms.convection[d]);
  }
}

NodeVector ShiftedSystem::lumped_terms() const {
  NodeVector entries = equation.advective_diagonal();
  for (std::int32_t node = 0; node < space.numbering.n_owned; ++node)
    entries[node] = of_matrix() * entries[node] + of_mass() * equation.mass[node];
  return entries;
}

} // namespace adelm
