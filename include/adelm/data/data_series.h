#pragma once

#include <adelm/data/data_axis.h>
#include <adelm/data/data_file.h>

namespace adelm {

/// The files of one field as a single sequence of records, cut to the region in space and time.
/// At most one file is open. Throws InputError.
class DataSeries {
public:
  DataSeries(DataFiles request, FieldContext &context);

  int n_components() const { return grid.n_components; }
  bool is_geographic() const { return grid.geographic; }
  bool mixes_records() const { return grid.mixes_records; }
  const std::vector<double> &nodes(const int direction) const { return window[direction].nodes; }
  /// Ascending. A steady field has one.
  const std::vector<double> &times() const { return record_times; }
  std::size_t n_values_per_record() const;

  /// Record `first`, and those after it in the same file up to `most` in all. In each the component
  /// runs fastest, then x. No value is missing.
  std::vector<std::vector<double>> read(std::size_t first, std::size_t most);

  /// Frees the open file. A later read() opens it again.
  void close() { file.reset(); }

private:
  using Window = std::array<DataAxis, 3>;

  struct Record {
    std::size_t file;
    std::size_t index;
  };

  void open(std::size_t index);
  void choose_window();
  std::vector<RecordTimes> survey_files();
  void choose_records(const std::vector<RecordTimes> &files);
  std::vector<std::vector<double>> gather(int component, const Window &part,
                                          const std::vector<std::size_t> &indices) const;
  void fill_missing(int component, std::size_t index, std::vector<double> &values) const;

  DataFiles request;
  FieldContext context;
  DataGrid grid;
  Window whole;
  Window window;
  std::vector<Record> records;
  std::vector<double> record_times;
  std::unique_ptr<DataFile> file;
  std::size_t open_index = 0;
};

} // namespace adelm
