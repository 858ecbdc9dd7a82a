#include <adelm/app/run.h>
#include <adelm/app/signals.h>
#include <adelm/parallel/collective.h>

#include <deal.II/base/multithread_info.h>
#include <fmt/format.h>
#include <malloc.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace {

using namespace adelm;

/// Page faults would take a tenth of a short run, so freed arrays are kept for the next step. Huge
/// pages are not asked for: in a virtual machine their first touch can cost a quarter of it.
void spare_page_faults() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

/// Whether every rank has failed. Ranks that fail alone give up one after the other, so that the
/// first ends the job before the next one speaks.
bool all_ranks_arrive(MPI_Comm meeting_place) {
  const double patience = 5 + 2 * std::log2(1 + this_rank(meeting_place));
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(meeting_place, &request);
  int have_arrived = 0;
  for (const Stopwatch waiting; have_arrived == 0 && waiting.seconds() < patience; usleep(1000))
    MPI_Test(&request, &have_arrived, MPI_STATUS_IGNORE);
  return have_arrived != 0;
}

ExitStatus run_program(const int argc, const char *const *argv, MPI_Comm meeting_place) {
  const Stopwatch clock;
  const bool is_first = this_rank(MPI_COMM_WORLD) == 0;
  Screen screen(is_first);
  CommandLine command_line;
  std::optional<Run> run;
  ExitStatus status = ExitStatus::failed;
  std::string message;
  try {
    command_line = parse_command_line(argc, argv);
    if (!command_line.answer.empty()) {
      if (is_first)
        std::fputs(command_line.answer.c_str(), stdout);
      return std::fflush(stdout) == 0 ? ExitStatus::finished : ExitStatus::failed;
    }
    if (command_line.quiet)
      screen.be_quiet();
    const int n = n_ranks(MPI_COMM_WORLD);
    screen.say(fmt::format("adelm " ADELM_VERSION " on {} rank{}: {}", n, n == 1 ? "" : "s",
                           command_line.parameter_file));
    return run.emplace(command_line, screen, clock, MPI_COMM_WORLD).execute();
  } catch (const InputError &error) {
    status = ExitStatus::bad_input;
    message = error.what();
  } catch (const std::bad_alloc &) {
    message = "Out of memory. Use more nodes, or set Method/Maximum unknowns.";
  } catch (const std::exception &error) {
    message = error.what();
  }

  const bool is_shared = all_ranks_arrive(meeting_place);
  if (run && (is_first || !is_shared))
    run->record_failure(message);
  screen.report_error(message);
  if (!is_shared) {
    Screen(!is_first).report_error(message);
    MPI_Abort(MPI_COMM_WORLD, static_cast<int>(status));
  }
  // mpirun kills all ranks as soon as one exits with an error.
  run.reset();
  MPI_Barrier(meeting_place);
  return status;
}

} // namespace

int main(int argc, char **argv) {
  catch_signals();
  spare_page_faults();
  // The ranks take the cores, so deal.II must start no threads of its own.
  dealii::MultithreadInfo::set_thread_limit(1);
  MPI_Init(&argc, &argv);
  // Apart from the solver's, on which other ranks may be waiting when one fails.
  MPI_Comm meeting_place = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &meeting_place);
  const ExitStatus status = run_program(argc, argv, meeting_place);
  MPI_Comm_free(&meeting_place);
  MPI_Finalize();
  return static_cast<int>(status);
}
