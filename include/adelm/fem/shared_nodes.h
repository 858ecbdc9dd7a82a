#pragma once

#include <adelm/mesh/forest.h>
#include <adelm/parallel/exchange.h>

#include <vector>

namespace adelm {

/// The nodes that this rank has in common with its neighbours.
class SharedNodes {
public:
  /// Collective.
  SharedNodes(const NodeNumbering &numbering, MPI_Comm communicator);

  /// Collective. Replaces the value of each shared node by its sum over the ranks.
  void sum(std::vector<double> &values) const;

private:
  /// Sends the values at `from`, and adds or assigns what arrives for `to`.
  void pass(const Parcels<std::int32_t> &from, const Parcels<std::int32_t> &to, bool add,
            std::vector<double> &values) const;

  MPI_Comm communicator;
  /// Local numbers: of ghosts by their owner, and of owned nodes by the rank that borrows them.
  Parcels<std::int32_t> borrowed;
  Parcels<std::int32_t> lent;
};

} // namespace adelm
