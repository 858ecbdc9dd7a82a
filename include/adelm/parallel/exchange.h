#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <type_traits>
#include <vector>

namespace adelm {

/// Items by the rank that they go to, or came from.
template <typename T>
using Parcels = std::map<int, std::vector<T>>;

struct Message {
  int rank;
  const void *data;
  std::size_t n_items;
};

/// Collective. `make_room` returns where to put the items that a rank has sent.
void exchange_messages(MPI_Comm communicator, std::size_t item_size,
                       std::span<const Message> messages,
                       const std::function<void *(int rank, std::size_t n_items)> &make_room);

/// Collective. Delivers parcels to ranks that do not know who writes to them, by the non-blocking
/// consensus of Hoefler, Siebert and Lumsdaine. Empty parcels are dropped.
template <typename T>
Parcels<T> exchange(MPI_Comm communicator, const Parcels<T> &outgoing) {
  static_assert(std::is_trivially_copyable_v<T>);
  std::vector<Message> messages;
  for (const auto &[rank, items] : outgoing)
    if (!items.empty())
      messages.push_back({rank, items.data(), items.size()});
  Parcels<T> incoming;
  exchange_messages(communicator, sizeof(T), messages, [&](int rank, std::size_t n_items) {
    incoming[rank].resize(n_items);
    return static_cast<void *>(incoming[rank].data());
  });
  return incoming;
}

} // namespace adelm
