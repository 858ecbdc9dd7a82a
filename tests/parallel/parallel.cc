#include <adelm/errors.h>
#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <gtest/gtest.h>

using namespace adelm;

TEST(Collectively, ThrowsTheErrorOfOneRankOnAll) {
  const auto fail_on_last_rank = [] {
    if (this_rank(MPI_COMM_WORLD) == n_ranks(MPI_COMM_WORLD) - 1)
      throw InputError("typo");
  };
  try {
    collectively(MPI_COMM_WORLD, fail_on_last_rank);
    FAIL();
  } catch (const InputError &error) {
    EXPECT_STREQ(error.what(), "typo");
  }
}

TEST(Exchange, KeepsConsecutiveRoundsApart) {
  const int rank = this_rank(MPI_COMM_WORLD);
  const int size = n_ranks(MPI_COMM_WORLD);
  for (int round = 0; round < 200; ++round) {
    const Parcels<int> sent = {{(rank + round) % size, {rank, round}}};
    const int sender = ((rank - round) % size + size) % size;
    EXPECT_EQ(exchange(MPI_COMM_WORLD, sent), (Parcels<int>{{sender, {sender, round}}}));
  }
}
