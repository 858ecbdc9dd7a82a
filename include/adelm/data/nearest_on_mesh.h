#pragma once

#include <adelm/data/data_cells.h>

namespace adelm {

/// Replaces the missing values in one component's window by the nearest valid ones.
class NearestOnMesh {
public:
  /// A unit of x is `width` times as long as one of y.
  NearestOnMesh(const DataCells &cells, const int component, const double width)
      : cells(cells), component(component), width(width) {}

  /// False if there is no valid one.
  bool fill(std::vector<double> &values);

private:
  bool find_sources();

  const DataCells &cells;
  int component;
  double width;
  /// Of the last record, since the next mostly lacks the same.
  std::vector<bool> is_missing;
  /// For each that is missing, in turn.
  std::vector<std::size_t> sources;
};

} // namespace adelm
