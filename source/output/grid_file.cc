// The NetCDF library makes the header, and the records are appended here: the library cannot cut a
// file back to a checkpoint. The count in the header takes in a record only once it is whole.

#include <adelm/output/grid_file.h>

#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <fstream>
#include <sstream>

namespace adelm {

namespace fs = std::filesystem;

namespace {

/// All ranks together evaluate this many points at a time.
constexpr std::int64_t slab_size = 1 << 18;
/// Where the format keeps its count of records, as a big-endian 32-bit integer.
constexpr std::size_t count_offset = 4;

template <typename Number>
std::string big_endian(const std::span<const Number> numbers) {
  std::string bytes(reinterpret_cast<const char *>(numbers.data()), numbers.size_bytes());
  if constexpr (std::endian::native == std::endian::little)
    for (auto number = bytes.begin(); number != bytes.end(); number += sizeof(Number))
      std::reverse(number, number + sizeof(Number));
  return bytes;
}

template <typename Number>
std::string big_endian(const Number number) {
  return big_endian(std::span(&number, 1));
}

template <typename Number>
Number read_big_endian(std::istream &file, const std::uint64_t offset) {
  std::array<char, sizeof(Number)> bytes = {};
  file.seekg(static_cast<std::streamoff>(offset)).read(bytes.data(), bytes.size());
  if constexpr (std::endian::native == std::endian::little)
    std::ranges::reverse(bytes);
  return std::bit_cast<Number>(bytes);
}

/// The library may hand over more memory than it has filled. The entry of u says where the records
/// begin: after its fill value come its type, its size, and the offset of its first value.
std::string without_padding(std::string header) {
  std::istringstream stream(header);
  const std::size_t entry = header.find(big_endian(grid_fill_value)) + sizeof(double);
  header.resize(read_big_endian<std::uint64_t>(stream, entry + 2 * sizeof(std::uint32_t)) -
                sizeof(double));
  return header;
}

bool has_header(const fs::path &path, const std::string &header) {
  std::string start = file_content(path, header.size());
  return start.size() == header.size() &&
         start.replace(count_offset, sizeof(std::uint32_t), big_endian<std::uint32_t>(0)) == header;
}

} // namespace

GridFile::GridFile(const std::vector<int> &n_cells, const InputSummary &input,
                   MPI_Comm communicator)
    : grid{n_cells, input.lower_corner, input.upper_corner}, input(input),
      communicator(communicator) {}

void GridFile::open(const fs::path &path, const std::optional<double> last_time, Screen &screen) {
  if (grid.n_cells.empty())
    return;
  on_first_rank(communicator, [&] {
    const std::string header = without_padding(grid_header(grid, input, screen));
    header_size = header.size();
    const bool goes_on = has_header(path, header);
    if (!goes_on && fs::exists(path))
      screen.warn(fmt::format("'{}' is not of this grid, and was renamed to '{}'.", path.string(),
                              set_aside(path).string()));
    if (!goes_on)
      replace_file(path, header);
    file = std::make_unique<OutputFile>(path);
    // A steady run has no record before its end.
    const bool is_yet_to_write = !last_time || (goes_on && file->size() == header_size);
    publish(is_yet_to_write ? 0 : count_records(path, *last_time, screen));
    file->truncate(header_size + n_records * record_size());
  });
}

std::uint32_t GridFile::count_records(const fs::path &path, const double last_time,
                                      Screen &screen) const {
  std::ifstream stream(path, std::ios::binary);
  const std::uint64_t n_whole =
      std::min<std::uint64_t>(read_big_endian<std::uint32_t>(stream, count_offset),
                              (file->size() - header_size) / record_size());
  std::uint32_t count = 0;
  for (; count < n_whole; ++count) {
    const auto time = read_big_endian<double>(stream, header_size + count * record_size());
    if (time == last_time)
      return count + 1;
    if (!(time < last_time))
      break;
  }
  screen.warn(fmt::format("'{}' lacks output times up to {:.6g}, which cannot be restored.",
                          path.string(), last_time));
  return count;
}

void GridFile::publish(const std::uint32_t count) {
  file->overwrite(count_offset, big_endian(count));
  n_records = count;
}

void GridFile::add(const Solver &solver, const double time) {
  if (grid.n_cells.empty())
    return;
  on_first_rank(communicator, [&] { file->append(big_endian(time)); });
  for (std::int64_t first = 0; first < grid.n_points(); first += slab_size) {
    const auto n = static_cast<int>(std::min(slab_size, grid.n_points() - first));
    const std::vector<double> values = gather_values(solver, first, n);
    on_first_rank(communicator, [&] { file->append(big_endian(std::span(values))); });
  }
  on_first_rank(communicator, [&] { publish(n_records + 1); });
}

std::vector<double> GridFile::gather_values(const Solver &solver, const std::int64_t first,
                                            const int n) const {
  const std::int64_t n_shares = n_ranks(communicator);
  std::vector<int> starts(n_shares), counts(n_shares);
  for (std::int64_t share = 0; share < n_shares; ++share) {
    starts[share] = static_cast<int>(n * share / n_shares);
    counts[share] = static_cast<int>(n * (share + 1) / n_shares) - starts[share];
  }
  const int rank = this_rank(communicator);
  std::vector<Point> points(counts[rank]);
  for (int i = 0; i < counts[rank]; ++i)
    points[i] = grid.point(first + starts[rank] + i);
  std::vector<double> own = solver.values_at(points);
  std::ranges::replace_if(
      own, [](const double u) { return std::isnan(u); }, grid_fill_value);
  std::vector<double> all(rank == 0 ? n : 0);
  MPI_Gatherv(own.data(), counts[rank], MPI_DOUBLE, all.data(), counts.data(), starts.data(),
              MPI_DOUBLE, 0, communicator);
  return all;
}

void GridFile::close() {
  if (file)
    file->close();
}

} // namespace adelm
