#pragma once

#include <adelm/data/data_file.h>

namespace adelm {

/// The files that hold some components of a field, on common nodes and at common times.
struct DataSource {
  /// Opens one of the paths. Throws InputError.
  std::unique_ptr<DataFile> open(const std::string &path, const FieldContext &context) const;

  /// As the user gave it, but with the paths of this source only, and no patterns.
  DataFiles request;
  /// Among those of the field; empty for all.
  std::vector<int> components;
};

/// Finds the files of each component. Throws InputError.
std::vector<DataSource> find_sources(DataFiles request, const FieldContext &context);

} // namespace adelm
