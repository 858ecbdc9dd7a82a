#pragma once

#include <adelm/data/curved_grid.h>
#include <adelm/data/data_series.h>
#include <adelm/data/face_mesh.h>

#include <cmath>

namespace adelm {

/// One component of a field, on the nodes at which its files have it.
struct DataComponent {
  /// As DataSeries::gather, and NaN on land too.
  std::vector<std::vector<double>> gather(const Window &window, std::size_t first,
                                          std::size_t n) const;

  std::shared_ptr<DataSeries> series;
  /// Among those of the series.
  int index = 0;
  /// In the file's order. On a curved grid the first two count the centres of cells, so a face lies
  /// at a half number. On a mesh the first counts the nodes or faces.
  std::array<std::vector<double>, 3> axes;
  /// By a mask, with x running fastest. Empty if there is none.
  std::vector<bool> on_land;
  /// Of all that has been gathered.
  std::shared_ptr<Interval> values_seen = std::make_shared<Interval>(Interval{HUGE_VAL, -HUGE_VAL});
};

/// The components of a field, and where their nodes lie.
struct DataSet {
  std::vector<DataComponent> components;
  bool geographic = false;
  /// A missing value is zero, as in a velocity.
  bool is_flow = false;
  /// The components lie on the faces of cells.
  bool is_staggered = false;
  /// The centres of the cells, in the terms of DataComponent::axes. Unless the grid is staggered,
  /// these are the nodes of the first component.
  std::array<std::vector<double>, 3> centres;
  /// By a mask, for each centre. Empty if there is none.
  std::vector<bool> on_land;
  /// How the mask was taken, for the log.
  std::string mask;
  /// At most one is set. The grid is that of the centres.
  std::optional<CurvedGrid> curved_grid;
  std::optional<FaceMesh> mesh;
  /// At each centre of a curved grid, from x or east to the first component, in radians. Empty if
  /// the components need no turning.
  std::vector<double> angles;
  /// The second component points a quarter turn clockwise from the first.
  bool is_mirrored = false;
  /// What else the log should say, each with a leading "; ".
  std::string remarks;
};

/// The region of a context whose domain is still to be found. Any data covers it, with all records.
inline constexpr Region unknown_region = {{NAN, NAN, NAN}, {NAN, NAN, NAN}, {NAN, NAN}};

/// Opens the files, and checks that they cover the context's time. Throws InputError.
DataSet open_data_set(const DataFiles &files, FieldContext &context);

/// The first file of the first component, in quotes, for messages.
std::string name_of(const DataSet &set);

/// Throws InputError if a record of so many values is too large to be read.
void require_room_for_record(const DataSet &set, std::size_t n_values);

/// Throws InputError unless all components have their records at the same times.
void require_common_times(const DataSet &set);

} // namespace adelm
