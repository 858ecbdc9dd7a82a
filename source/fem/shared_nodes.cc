#include <adelm/fem/shared_nodes.h>

#include <adelm/parallel/collective.h>

#include <algorithm>

namespace adelm {

SharedNodes::SharedNodes(const NodeNumbering &numbering, MPI_Comm communicator)
    : communicator(communicator) {
  std::vector<std::int64_t> firsts(n_ranks(communicator));
  MPI_Allgather(&numbering.first_global, 1, MPI_INT64_T, firsts.data(), 1, MPI_INT64_T,
                communicator);
  Parcels<std::int32_t> numbers_at_owner;
  std::int32_t local = numbering.n_owned;
  for (const std::int64_t global : numbering.ghosts) {
    const int owner =
        static_cast<int>(std::ranges::upper_bound(firsts, global) - firsts.begin()) - 1;
    borrowed[owner].push_back(local++);
    numbers_at_owner[owner].push_back(static_cast<std::int32_t>(global - firsts[owner]));
  }
  lent = exchange(communicator, numbers_at_owner);
}

void SharedNodes::sum(std::vector<double> &values) const {
  pass(borrowed, lent, true, values);
  pass(lent, borrowed, false, values);
}

void SharedNodes::pass(const Parcels<std::int32_t> &from, const Parcels<std::int32_t> &to,
                       const bool add, std::vector<double> &values) const {
  const int tag = add ? 7001 : 7002;
  std::vector<MPI_Request> requests;
  Parcels<double> incoming;
  Parcels<double> outgoing;
  for (const auto &[rank, nodes] : to) {
    incoming[rank].resize(nodes.size());
    MPI_Irecv(incoming[rank].data(), static_cast<int>(nodes.size()), MPI_DOUBLE, rank, tag,
              communicator, &requests.emplace_back());
  }
  for (const auto &[rank, nodes] : from) {
    std::vector<double> &parcel = outgoing[rank];
    parcel.resize(nodes.size());
    std::ranges::transform(nodes, parcel.begin(), [&](const std::int32_t i) { return values[i]; });
    MPI_Isend(parcel.data(), static_cast<int>(nodes.size()), MPI_DOUBLE, rank, tag, communicator,
              &requests.emplace_back());
  }
  if (!requests.empty())
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (const auto &[rank, nodes] : to) {
    const double *value = incoming[rank].data();
    for (const std::int32_t node : nodes)
      values[node] = (add ? values[node] : 0) + *value++;
  }
}

} // namespace adelm
