#include <adelm/checkpoint/checkpoint_snapshots.h>

#include <adelm/fem/tensor_product.h>
#include <adelm/mesh/box.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <numeric>

namespace adelm {

namespace {

static_assert(sizeof(Cell) == 32 && std::has_unique_object_representations_v<Cell>,
              "The layout of a cell is part of the format");

constexpr int absent = -1;

std::string mesh_name(const int number) {
  return fmt::format("forest{}", number);
}

std::string snapshot_name(const int number) {
  return fmt::format("snapshot{}", number);
}

std::string cuts_name(const std::string &mesh, const int direction) {
  return fmt::format("{}.cuts{}", mesh, direction);
}

std::size_t size_of_coefficients(const Snapshot &snapshot) {
  return power(snapshot.degree + 1, snapshot.dimension) * sizeof(double);
}

/// Collective. The place of each tree on the curve along which the cells are listed.
std::vector<int> places_of_trees(const std::vector<Cell> &cells, const int n_trees,
                                 MPI_Comm communicator) {
  std::vector<std::int64_t> first(n_trees, std::numeric_limits<std::int64_t>::max());
  for (std::int64_t place = std::int64_t{this_rank(communicator)} << 40; const Cell &cell : cells)
    first[cell.tree] = std::min(first[cell.tree], place++);
  MPI_Allreduce(MPI_IN_PLACE, first.data(), n_trees, MPI_INT64_T, MPI_MIN, communicator);
  std::vector<int> order(n_trees);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](const int tree) { return first[tree]; });
  std::vector<int> places(n_trees);
  for (int place = 0; const int tree : order)
    places[tree] = place++;
  return places;
}

} // namespace

int SnapshotWriter::write(const Snapshot *snapshot) {
  if (snapshot == nullptr)
    return absent;
  const auto [entry, is_new] = snapshots.emplace(snapshot, snapshots.size());
  if (is_new) {
    const std::string name = snapshot_name(entry->second);
    index.set(name + ".forest", write(snapshot->mesh.get()));
    index.set(name + ".degree", snapshot->degree);
    index.set(name + ".components", 1);
    index.set(name + ".notes", Snapshot::n_notes);
    index.set(name + ".bounds", snapshot->bounds);
    tables.write(name, sizeof(Snapshot::Notes) + size_of_coefficients(*snapshot),
                 snapshot->mesh->cells().size(),
                 [&](const std::size_t cell) { return snapshot->record(cell).data(); });
  }
  return entry->second;
}

int SnapshotWriter::write(const CellList *mesh) {
  if (mesh == nullptr)
    return absent;
  const auto [entry, is_new] = meshes.emplace(mesh, meshes.size());
  if (is_new) {
    const std::string name = mesh_name(entry->second);
    for (int d = 0; d < model.dimension && mesh->shared_geometry() != model.geometry; ++d)
      index.set(cuts_name(name, d), mesh->geometry().cuts()->at(d));
    tables.write(name, sizeof(Cell), mesh->cells().size(),
                 [&](const std::size_t cell) { return &mesh->cells()[cell]; });
  }
  return entry->second;
}

int SnapshotReader::number_in(const std::string &entry) const {
  return index.contains(entry) ? index.get<int>(entry) : absent;
}

std::shared_ptr<const Snapshot> SnapshotReader::snapshot(const std::string &entry) {
  const int number = number_in(entry);
  std::shared_ptr<Snapshot> &read = snapshots[number];
  if (read || number == absent)
    return read;
  const std::string name = snapshot_name(number);
  read = std::make_shared<Snapshot>(mesh(name + ".forest"), index.get<int>(name + ".degree"));
  // Notes that have been appended since the checkpoint was written stay zero. The components after
  // the first are estimates that format 1 kept for its next step.
  const std::size_t of_notes = index.get<unsigned>(name + ".notes") * sizeof(double);
  const std::size_t of_coefficients = size_of_coefficients(*read);
  read_table(directory, index, name, model.communicator,
             of_notes + index.get<unsigned>(name + ".components") * of_coefficients,
             std::ssize(read->mesh->cells()), [&](const std::size_t cell, const char *bytes) {
               std::memcpy(read->record(cell).data(), bytes,
                           std::min(of_notes, sizeof(Snapshot::Notes)));
               std::memcpy(read->coefficients(cell), bytes + of_notes, of_coefficients);
             });
  if (trees.geometry != model.geometry)
    read = on_split_trees(*read, model.geometry);
  read->bounds = index.get<std::array<double, 2>>(name + ".bounds");
  return read;
}

std::shared_ptr<const Geometry> SnapshotReader::geometry_of(const std::string &name) const {
  if (!index.contains(cuts_name(name, 0)))
    return trees.geometry;
  Cuts cuts = *model.geometry->cuts();
  std::array<bool, 3> periodic = {};
  for (int d = 0; d < model.dimension; ++d) {
    cuts[d] = index.get<std::vector<double>>(cuts_name(name, d));
    periodic[d] = model.geometry->boundary_id(0, 2 * d) < 0;
  }
  return make_box(cuts, model.dimension, periodic);
}

SharedCells SnapshotReader::mesh(const std::string &entry) {
  const int number = number_in(entry);
  SharedCells &read = meshes[number];
  if (read || number == absent)
    return read;
  const std::string name = mesh_name(number);
  MPI_Comm communicator = model.communicator;
  std::vector<Cell> cells((n_rows_of(index, name) + this_rank(communicator)) /
                          n_ranks(communicator));
  read_table(directory, index, name, communicator, sizeof(Cell), std::ssize(cells),
             [&](const std::size_t cell, const char *bytes) {
               std::memcpy(&cells[cell], bytes, sizeof(Cell));
             });
  const std::shared_ptr<const Geometry> geometry = geometry_of(name);
  if (geometry == trees.geometry)
    for (Cell &cell : cells)
      cell.tree = trees.order[cell.tree];
  auto places =
      std::make_shared<std::vector<int>>(places_of_trees(cells, geometry->n_trees(), communicator));
  read = std::make_shared<CellList>(geometry, communicator, std::move(cells), std::move(places));
  return read;
}

} // namespace adelm
