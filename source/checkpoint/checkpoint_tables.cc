#include <adelm/checkpoint/checkpoint_tables.h>

#include <adelm/parallel/collective.h>

#include <fmt/format.h>
#include <zlib.h>

#include <bit>
#include <charconv>
#include <fstream>
#include <numeric>

namespace adelm {

namespace fs = std::filesystem;

namespace {

static_assert(std::endian::native == std::endian::little, "Rows are written as they lie in memory");

using Counts = std::vector<std::int64_t>;

constexpr std::string_view file_prefix = "tables-";
constexpr std::size_t block_size = 1 << 20;

std::string prefix_of(const std::int64_t generation) {
  return fmt::format("{}{}-", file_prefix, generation);
}

fs::path file_of(const fs::path &directory, const std::int64_t generation, const int rank) {
  return directory / (prefix_of(generation) + std::to_string(rank));
}

/// Collective. Later than that of any file there, even of one that a killed run has left.
std::int64_t unused_generation(const fs::path &directory, MPI_Comm communicator) {
  std::int64_t unused = 0;
  on_first_rank(communicator, [&] {
    std::error_code ignored;
    for (const fs::directory_entry &entry : fs::directory_iterator(directory, ignored))
      if (const std::string name = entry.path().filename(); name.starts_with(file_prefix)) {
        std::int32_t generation = -1;
        std::from_chars(name.data() + file_prefix.size(), name.data() + name.size(), generation);
        unused = std::max(unused, generation + std::int64_t{1});
      }
  });
  MPI_Bcast(&unused, 1, MPI_INT64_T, 0, communicator);
  return unused;
}

/// The sum of these over a table is the same however its rows are dealt out.
std::uint64_t row_checksum(const std::int64_t number, const char *row, const std::size_t size) {
  const uLong seed = crc32_z(0, reinterpret_cast<const Bytef *>(&number), sizeof number);
  // A CRC is linear, so that changes in two rows could cancel unless it is scrambled.
  constexpr std::uint64_t odd = 0x9e3779b97f4a7c15;
  const std::uint64_t product = odd * crc32_z(seed, reinterpret_cast<const Bytef *>(row), size);
  return odd * (product ^ product >> 32);
}

std::uint64_t sum_of_checksums(MPI_Comm communicator, std::uint64_t checksum) {
  MPI_Allreduce(MPI_IN_PLACE, &checksum, 1, MPI_UINT64_T, MPI_SUM, communicator);
  return checksum;
}

Counts counts_of_ranks(MPI_Comm communicator, const std::int64_t count) {
  Counts counts(n_ranks(communicator));
  MPI_Allgather(&count, 1, MPI_INT64_T, counts.data(), 1, MPI_INT64_T, communicator);
  return counts;
}

std::int64_t sum_before(const Counts &counts, const std::size_t rank) {
  return std::accumulate(counts.begin(), counts.begin() + rank, std::int64_t{0});
}

} // namespace

TableWriter::TableWriter(const fs::path &directory, MPI_Comm communicator, CheckpointIndex &index)
    : generation(unused_generation(directory, communicator)),
      path(file_of(directory, generation, this_rank(communicator))), communicator(communicator),
      index(index), file_sizes(n_ranks(communicator)) {
  index.set("generation", generation);
}

void TableWriter::write(const std::string &name, const std::size_t row_size,
                        const std::size_t n_rows,
                        const std::function<const void *(std::size_t row)> &row_at) {
  const Counts counts = counts_of_ranks(communicator, n_rows);
  const std::int64_t first = sum_before(counts, this_rank(communicator));
  std::uint64_t checksum = 0;
  collectively(communicator, [&] {
    if (n_rows > 0 && !file)
      file.emplace(path, OutputFile::Existing::refuse);
    std::string block;
    for (std::size_t row = 0; row < n_rows; ++row) {
      const char *const bytes = static_cast<const char *>(row_at(row));
      checksum += row_checksum(first + row, bytes, row_size);
      block.append(bytes, row_size);
      if (block.size() >= block_size || row + 1 == n_rows) {
        file->append(block);
        block.clear();
      }
    }
  });
  index.set(name + ".rows", counts);
  index.set(name + ".offsets", file_sizes);
  index.set(name + ".checksum", sum_of_checksums(communicator, checksum));
  for (std::size_t rank = 0; rank < counts.size(); ++rank)
    file_sizes[rank] += counts[rank] * row_size;
}

void TableWriter::finish() {
  collectively(communicator, [&] {
    if (!file)
      return;
    file->close();
    make_durable(path);
  });
}

void TableWriter::remove_other_generations() const {
  on_first_rank(communicator, [&] {
    std::error_code ignored;
    for (const fs::directory_entry &entry : fs::directory_iterator(path.parent_path(), ignored))
      if (const std::string name = entry.path().filename();
          name.starts_with(file_prefix) && !name.starts_with(prefix_of(generation)) &&
          name.find_first_not_of("0123456789-", file_prefix.size()) == std::string::npos)
        fs::remove(entry.path(), ignored);
  });
}

std::int64_t generation_of(const CheckpointIndex &index) {
  return index.get<std::int64_t>("generation");
}

std::int64_t n_rows_of(const CheckpointIndex &index, const std::string &table) {
  const auto counts = index.get<Counts>(table + ".rows");
  return sum_before(counts, counts.size());
}

void read_table(const fs::path &directory, const CheckpointIndex &index, const std::string &name,
                MPI_Comm communicator, const std::size_t row_size, const std::int64_t n_rows,
                const std::function<void(std::size_t row, const char *bytes)> &take) {
  const auto counts = index.get<Counts>(name + ".rows");
  const auto offsets = index.get<Counts>(name + ".offsets");
  const std::int64_t first =
      sum_before(counts_of_ranks(communicator, n_rows), this_rank(communicator));
  std::uint64_t checksum = 0;
  collectively(communicator, [&] {
    std::string bytes(row_size, 0);
    std::int64_t first_in_file = 0;
    for (int writer = 0; writer < std::ssize(counts); first_in_file += counts[writer++]) {
      const std::int64_t begin = std::max(first, first_in_file);
      const std::int64_t end = std::min(first + n_rows, first_in_file + counts[writer]);
      if (begin >= end)
        continue;
      const fs::path path = file_of(directory, generation_of(index), writer);
      std::ifstream file(path, std::ios::binary);
      file.seekg(offsets.at(writer) + (begin - first_in_file) * row_size);
      for (std::int64_t row = begin; row < end; ++row) {
        if (!file.read(bytes.data(), row_size))
          throw RunError(fmt::format("its file '{}' is missing, unreadable or cut short.",
                                     path.filename().string()));
        checksum += row_checksum(row, bytes.data(), row_size);
        take(row - first, bytes.data());
      }
    }
  });
  if (sum_of_checksums(communicator, checksum) != index.get<std::uint64_t>(name + ".checksum"))
    throw RunError(fmt::format("its table '{}' is altered.", name));
}

} // namespace adelm
