#include <adelm/output/sample_table.h>

#include <adelm/data/sample_points.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace adelm {

namespace {

/// Rows pass through memory in blocks of this many points.
constexpr std::size_t block_size = 1 << 14;

/// In the fewest digits that read back as the same number.
void append_number(std::string &text, const double value) {
  std::array<char, 32> digits;
  if (std::isnan(value))
    text += "nan";
  else
    text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
}

} // namespace

SampleTable::SampleTable(const std::string &points_file, const int dimension, Screen &screen,
                         MPI_Comm communicator)
    : dimension(dimension), communicator(communicator), is_wanted(!points_file.empty()) {
  if (!is_wanted)
    return;
  read_and_share(points_file, screen);
  for (const Point &point : points) {
    for (int d = 0; d < dimension; ++d)
      append_number(coordinate_lines += ',', point[d]);
    coordinate_lines += ",\n";
  }
}

void SampleTable::read_and_share(const std::string &points_file, Screen &screen) {
  std::vector<Point> all;
  on_first_rank(communicator, [&] {
    const std::string key = "Output/Sample points file: ";
    std::vector<std::string> warnings;
    try {
      all = read_sample_points(points_file, dimension, warnings);
    } catch (const InputError &error) {
      throw InputError(key + error.what());
    }
    for (const std::string &warning : warnings)
      screen.warn(key + warning);
  });
  const auto n_points = static_cast<std::int64_t>(global_max(communicator, all.size()));
  const int n = n_ranks(communicator);
  std::vector<int> starts(n), counts(n);
  for (int rank = 0; rank < n; ++rank) {
    starts[rank] = n_points * rank / n;
    counts[rank] = n_points * (rank + 1) / n - starts[rank];
  }
  points.resize(counts[this_rank(communicator)]);
  MPI_Datatype point_type = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(std::tuple_size_v<Point>, MPI_DOUBLE, &point_type);
  MPI_Type_commit(&point_type);
  MPI_Scatterv(all.data(), counts.data(), starts.data(), point_type, points.data(), points.size(),
               point_type, 0, communicator);
  MPI_Type_free(&point_type);
}

void SampleTable::open(const std::filesystem::path &path, const std::uint64_t length,
                       Screen &screen) {
  on_first_rank(communicator, [&] {
    if (!is_wanted && length == 0)
      return;
    file = std::make_unique<OutputFile>(path);
    if (file->size() < length) {
      screen.warn(fmt::format("'{}' is shorter than it was at the checkpoint. The rows that are "
                              "missing cannot be restored.",
                              path.string()));
      file->truncate(file_content(path).rfind('\n') + 1);
    } else {
      file->truncate(length);
    }
    if (file->size() == 0)
      file->append(fmt::format("time,{}u\n", std::string_view("x,y,z,", 2 * dimension)));
  });
}

void SampleTable::add(const Solver &solver, const double time) {
  if (!is_wanted)
    return;
  const std::vector<double> values = solver.values_at(points);
  std::string time_text;
  append_number(time_text, time);
  std::vector<std::string> blocks((points.size() + block_size - 1) / block_size);
  std::string_view lines = coordinate_lines;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::size_t end = lines.find('\n');
    std::string &rows = blocks[i / block_size];
    append_number(rows.append(time_text).append(lines.substr(0, end)), values[i]);
    rows += '\n';
    lines.remove_prefix(end + 1);
  }
  append_in_rank_order(blocks);
}

void SampleTable::append_in_rank_order(const std::vector<std::string> &blocks) {
  constexpr int tag = 101;
  if (this_rank(communicator) != 0) {
    for (const std::string &rows : blocks)
      MPI_Ssend(rows.data(), rows.size(), MPI_CHAR, 0, tag, communicator);
    MPI_Send(nullptr, 0, MPI_CHAR, 0, tag, communicator);
  }
  on_first_rank(communicator, [&] {
    // After a failed write the other ranks' rows are still received, or they would wait for ever.
    std::string failure;
    const std::uint64_t old_size = file->size();
    const auto append = [&](const std::string &rows) {
      try {
        if (failure.empty())
          file->append(rows);
      } catch (const RunError &error) {
        failure = error.what();
      }
    };
    std::ranges::for_each(blocks, append);
    std::string rows;
    for (int rank = 1; rank < n_ranks(communicator); rank += rows.empty() ? 1 : 0) {
      MPI_Status status;
      int length = 0;
      MPI_Probe(rank, tag, communicator, &status);
      MPI_Get_count(&status, MPI_CHAR, &length);
      rows.resize(length);
      MPI_Recv(rows.data(), length, MPI_CHAR, rank, tag, communicator, MPI_STATUS_IGNORE);
      append(rows);
    }
    if (!failure.empty()) {
      file->truncate(old_size);
      throw RunError(failure);
    }
  });
}

void SampleTable::close() {
  if (file)
    file->close();
}

} // namespace adelm
