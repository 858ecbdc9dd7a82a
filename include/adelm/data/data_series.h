#pragma once

#include <adelm/data/data_axis.h>
#include <adelm/data/data_source.h>

namespace adelm {

/// The nodes to be read along x, y and z. Their indices are neighbours, but for jumps along x.
using Window = std::array<DataAxis, 3>;

/// When the records of a series hold.
struct Timeline {
  bool operator==(const Timeline &) const = default;

  /// Ascending, and around the run. A steady field has one.
  std::vector<double> times = {0};
  /// The record at each time. Those of a periodic series come again.
  std::vector<int> records = {0};
};

/// The files of one source as a single sequence of records, cut to the span of the run. At most one
/// file is open. Throws InputError.
class DataSeries {
public:
  DataSeries(DataSource source, FieldContext &context);

  std::size_t n_records() const { return places.size(); }
  /// How many records from `first` on lie in one file, up to `most`.
  std::size_t n_together(std::size_t first, std::size_t most) const;

  /// One component of n records that lie together, with x running fastest and NaN where missing.
  std::vector<std::vector<double>> gather(int component, const Window &window, std::size_t first,
                                          std::size_t n);

  /// "record 3 of 'a.nc'", for messages.
  std::string describe_record(std::size_t record) const;

  /// Frees the open file. A later gather() opens it again.
  void close() { file.reset(); }

  const DataSource source;
  /// As the first file has them.
  DataGrid grid;
  std::vector<DataVariable> variables;
  Timeline timeline;
  /// The times of all the files, for the log.
  std::string span_of_files;

private:
  struct Place {
    std::size_t file;
    std::size_t index;
  };

  const std::string &path(const std::size_t index) const { return source.request.paths[index]; }
  void open(std::size_t index);
  std::vector<RecordTimes> survey_files();
  DataAxis join_times(const std::vector<RecordTimes> &files, double rounding);
  void choose_records(const std::vector<RecordTimes> &files);
  void repeat_records(DataAxis all, Interval span, double rounding);

  FieldContext context;
  std::vector<Place> places;
  std::unique_ptr<DataFile> file;
  std::size_t open_index = 0;
};

} // namespace adelm
