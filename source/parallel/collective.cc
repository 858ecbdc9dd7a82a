#include <adelm/parallel/collective.h>

#include <adelm/errors.h>

#include <new>

namespace adelm {

int this_rank(MPI_Comm communicator) {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

int n_ranks(MPI_Comm communicator) {
  int size = 0;
  MPI_Comm_size(communicator, &size);
  return size;
}

void global_sum(MPI_Comm communicator, const std::span<double> values) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                communicator);
}

void global_max(MPI_Comm communicator, const std::span<double> values) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                communicator);
}

double global_sum(MPI_Comm communicator, double value) {
  global_sum(communicator, {&value, 1});
  return value;
}

double global_max(MPI_Comm communicator, double value) {
  global_max(communicator, {&value, 1});
  return value;
}

bool on_any_rank(MPI_Comm communicator, const bool condition) {
  return global_max(communicator, condition ? 1.0 : 0.0) > 0;
}

void broadcast(MPI_Comm communicator, std::string &text, const int root) {
  auto length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, root, communicator);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, root, communicator);
}

void collectively(MPI_Comm communicator, const std::function<void()> &local_work) {
  constexpr char input = 'i';
  constexpr char run = 'r';
  std::string report; // The kind of error, then its message.
  try {
    local_work();
  } catch (const InputError &error) {
    report = input + std::string(error.what());
  } catch (const std::bad_alloc &) {
    report = run + std::string("Out of memory. Use more nodes, or set Method/Maximum unknowns.");
  } catch (const std::exception &error) {
    report = run + std::string(error.what());
  } catch (...) {
    report = run + std::string("A function of the caller threw an exception.");
  }
  const int nobody = n_ranks(communicator);
  int first = report.empty() ? nobody : this_rank(communicator);
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, communicator);
  if (first == nobody)
    return;
  broadcast(communicator, report, first);
  if (report[0] == input)
    throw InputError(report.substr(1));
  throw RunError(report.substr(1));
}

} // namespace adelm
