#pragma once

#include <adelm/evaluation/evaluator.h>
#include <adelm/output/output_file.h>
#include <adelm/solver.h>

#include <memory>

namespace adelm {

/// statistics.csv. Used by one rank.
class StatisticsTable {
public:
  /// Writes the file anew, with the text() of an earlier table if there is one.
  void open(const std::filesystem::path &path, const std::string &earlier_text);

  /// Replaces the rows of this step and later ones, which the solver has taken back.
  void add(const Statistics &statistics);

  void close() { file->close(); }

  const std::string &text() const { return content; }
  std::int64_t max_unknowns() const { return rows.empty() ? 0 : rows.back().max_unknowns; }
  /// The range of the column `frame` after step 0.
  std::optional<Interval> frame() const {
    return rows.empty() || rows.back().step == 0 ? std::nullopt : std::optional(rows.back().frame);
  }

private:
  struct Row {
    std::int64_t step;
    std::size_t offset;
    /// Up to this row.
    std::int64_t max_unknowns;
    Interval frame;
  };

  void index_row(std::size_t offset);

  std::unique_ptr<OutputFile> file;
  std::string content;
  std::vector<Row> rows;
};

} // namespace adelm
