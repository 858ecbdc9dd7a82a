#include <adelm/output/frames.h>

#include <adelm/output/file_names.h>
#include <adelm/output/output_file.h>
#include <adelm/output/vtu_piece.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <cstdio>

namespace adelm {

namespace fs = std::filesystem;

namespace {

std::string frame_name(const std::size_t frame) {
  return fmt::format("solution-{:05}.pvtu", frame);
}

std::string piece_name(const std::size_t frame, const int rank) {
  return fmt::format("solution-{:05}.{:04}.vtu", frame, rank);
}

} // namespace

Frames::Frames(fs::path output_directory, const int dimension, MPI_Comm communicator)
    : directory(std::move(output_directory)), dimension(dimension), communicator(communicator) {}

void Frames::open(const std::vector<double> &earlier_times) {
  if (earlier_times.empty())
    return;
  for (const double time : earlier_times)
    note_frame(time);
  on_first_rank(communicator, [&] {
    write_index();
    remove_frames(directory, frame_times.size());
  });
}

void Frames::add(const Solver &solver, const double time) {
  const fs::path folder = directory / file_names::frames;
  const std::size_t frame = frame_times.size();
  const int rank = this_rank(communicator);
  on_first_rank(communicator, [&] { make_directory(folder); });

  VtuPiece piece(dimension, rank);
  solver.for_each_cell([&](const CellView &cell) { piece.add(cell); });
  const char has_piece = piece.empty() ? 0 : 1;
  collectively(communicator, [&] {
    if (has_piece != 0)
      piece.write(volatile_files.emplace_back(folder / piece_name(frame, rank)), time);
  });
  std::vector<char> have_pieces(rank == 0 ? n_ranks(communicator) : 0);
  MPI_Gather(&has_piece, 1, MPI_CHAR, have_pieces.data(), 1, MPI_CHAR, 0, communicator);

  note_frame(time);
  on_first_rank(communicator, [&] {
    std::vector<std::string> pieces;
    for (std::size_t owner = 0; owner < have_pieces.size(); ++owner)
      if (have_pieces[owner] != 0)
        pieces.push_back(piece_name(frame, owner));
    replace_file(volatile_files.emplace_back(folder / frame_name(frame)), piece.index(pieces));
    write_index();
  });
}

void Frames::make_durable() {
  collectively(communicator, [&] {
    for (const fs::path &file : volatile_files)
      adelm::make_durable(file);
    if (!volatile_files.empty() && this_rank(communicator) == 0)
      adelm::make_durable(directory / file_names::frames);
  });
  volatile_files.clear();
}

void Frames::note_frame(const double time) {
  index_entries += fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}/{}\"/>\n", time,
                               file_names::frames, frame_name(frame_times.size()));
  frame_times.push_back(time);
}

void Frames::write_index() const {
  replace_file(directory / file_names::frame_index,
               fmt::format("<?xml version=\"1.0\"?>\n<!-- {} -->\n"
                           "<VTKFile type=\"Collection\" version=\"0.1\">\n"
                           "<Collection>\n{}</Collection>\n</VTKFile>\n",
                           file_names::signature, index_entries));
}

void remove_frames(const fs::path &output_directory, const std::size_t first_frame) {
  const fs::path folder = output_directory / file_names::frames;
  std::vector<fs::path> stale;
  std::error_code error;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    std::size_t frame = 0;
    int rank = 0;
    if (std::sscanf(name.c_str(), "solution-%9zu.%9d", &frame, &rank) > 0 && frame >= first_frame &&
        (name == frame_name(frame) || name == piece_name(frame, rank)))
      stale.push_back(entry.path());
  }
  for (const fs::path &file : stale)
    fs::remove(file);
  if (!stale.empty() && !fs::is_symlink(folder))
    fs::remove(folder, error); // Only if it is empty.
}

} // namespace adelm
