#include <adelm/parallel/exchange.h>

#include <adelm/parallel/collective.h>

#include <cstring>

namespace adelm {

void exchange_messages(MPI_Comm communicator, const std::size_t item_size,
                       const std::span<const Message> messages,
                       const std::function<void *(int rank, std::size_t n_items)> &make_room) {
  constexpr int tag = 7301;
  const int rank = this_rank(communicator);
  for (const Message &message : messages)
    if (message.rank == rank)
      std::memcpy(make_room(rank, message.n_items), message.data, message.n_items * item_size);
  if (n_ranks(communicator) == 1)
    return;

  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  std::vector<MPI_Request> sends;
  for (const Message &message : messages)
    if (message.rank != rank)
      MPI_Issend(message.data, static_cast<int>(message.n_items), item, message.rank, tag,
                 communicator, &sends.emplace_back());

  MPI_Request barrier = MPI_REQUEST_NULL;
  int all_sent = 0;
  for (int done = 0; done == 0;) {
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, communicator, &arrived, &status);
    if (arrived != 0) {
      int count = 0;
      MPI_Get_count(&status, item, &count);
      MPI_Recv(make_room(status.MPI_SOURCE, count), count, item, status.MPI_SOURCE, tag,
               communicator, MPI_STATUS_IGNORE);
    } else if (all_sent != 0) {
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    } else {
      MPI_Testall(static_cast<int>(sends.size()), sends.data(), &all_sent, MPI_STATUSES_IGNORE);
      if (all_sent != 0)
        MPI_Ibarrier(communicator, &barrier);
    }
  }
  MPI_Type_free(&item);
  // No rank may start the next exchange while another still listens for this one.
  MPI_Barrier(communicator);
}

} // namespace adelm
