#pragma once

#include <adelm/checkpoint/checkpoint_tables.h>
#include <adelm/checkpoint/stored_trees.h>
#include <adelm/problem/model.h>

#include <map>

namespace adelm {

/// Writes each snapshot and mesh once, and numbers them. Null gets −1. All is collective.
class SnapshotWriter {
public:
  SnapshotWriter(const Model &model, TableWriter &tables, CheckpointIndex &index)
      : model(model), tables(tables), index(index) {}

  int write(const Snapshot *snapshot);
  int write(const CellList *mesh);

private:
  const Model &model;
  TableWriter &tables;
  CheckpointIndex &index;
  std::map<const Snapshot *, int> snapshots;
  std::map<const CellList *, int> meshes;
};

/// Reads each snapshot and mesh once, by the name of the entry that holds its number. Null if there
/// is none. All is collective.
class SnapshotReader {
public:
  SnapshotReader(const std::filesystem::path &directory, const CheckpointIndex &index,
                 const Model &model, const StoredTrees &trees)
      : directory(directory), index(index), model(model), trees(trees) {}

  std::shared_ptr<const Snapshot> snapshot(const std::string &entry);
  SharedCells mesh(const std::string &entry);

private:
  int number_in(const std::string &entry) const;
  std::shared_ptr<const Geometry> geometry_of(const std::string &name) const;

  const std::filesystem::path &directory;
  const CheckpointIndex &index;
  const Model &model;
  const StoredTrees &trees;
  std::map<int, std::shared_ptr<Snapshot>> snapshots;
  std::map<int, SharedCells> meshes;
};

} // namespace adelm
