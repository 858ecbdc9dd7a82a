#include <adelm/checkpoint/checkpoint_velocity.h>

#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <cstring>

namespace adelm {

namespace {

std::string record_name(const std::size_t number) {
  return fmt::format("velocity{}", number);
}

} // namespace

void store_velocity(const VelocityHistory &history, MPI_Comm communicator, TableWriter &tables,
                    CheckpointIndex &index) {
  // Of a mesh that every rank holds in full, one copy is enough.
  const bool writes = n_ranks(history.communicator()) > 1 || this_rank(communicator) == 0;
  std::vector<double> times;
  for (const VelocityHistory::Record &record : history.records()) {
    const std::string name = record_name(times.size());
    const HostField &field = *record.field;
    times.push_back(record.time);
    index.set(name + ".simplices", field.layout.has_simplices);
    index.set(name + ".map_degree", field.layout.map_degree);
    index.set(name + ".degree", field.layout.degree);
    tables.write(name, field.layout.row_size() * sizeof(double), writes ? field.n_own_cells() : 0,
                 [&](const std::size_t cell) { return field.row(cell); });
  }
  index.set("velocity.times", times);
  index.set("velocity.drift", history.drift());
}

void restore_velocity(const std::filesystem::path &directory, const CheckpointIndex &index,
                      MPI_Comm communicator, VelocityHistory &history) {
  const auto times = index.get<std::vector<double>>("velocity.times");
  MPI_Comm readers = history.communicator();
  std::vector<VelocityHistory::Record> records;
  const auto read_records = [&] {
    for (const double time : times) {
      const std::string name = record_name(records.size());
      const HostLayout layout = {history.n_components(), index.get<bool>(name + ".simplices"),
                                 index.get<int>(name + ".map_degree"),
                                 index.get<int>(name + ".degree")};
      const std::int64_t n_cells = (n_rows_of(index, name) + this_rank(readers)) / n_ranks(readers);
      const std::size_t n_bytes = layout.row_size() * sizeof(double);
      std::vector<double> rows(n_cells * layout.row_size());
      read_table(directory, index, name, readers, n_bytes, n_cells,
                 [&](const std::size_t cell, const char *bytes) {
                   std::memcpy(&rows[cell * layout.row_size()], bytes, n_bytes);
                 });
      records.push_back({time, std::make_unique<HostField>(
                                   readers, layout, rows,
                                   records.empty() ? nullptr : records.back().field.get())});
    }
  };
  if (n_ranks(readers) == 1)
    collectively(communicator, read_records);
  else
    read_records();
  history.restore(std::move(records), index.get<double>("velocity.drift"));
}

} // namespace adelm
