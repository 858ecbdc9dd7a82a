#include <adelm/output/statistics_table.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace adelm {

namespace {

constexpr std::string_view header =
    "step,time,step_size,cells,unknowns,xi,eta,zeta,estimated_error,mass,min,max,"
    "mass_from_boundary,mass_from_source,mass_from_reaction,mass_from_divergence,norm,error,"
    "degree,time_order,iterations,rejected_steps,frame\n";
constexpr int unknowns_column = 4;

std::string row_of(const Statistics &s) {
  return fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n",
                     s.step, s.time, s.step_size, s.cells, s.unknowns, s.xi, s.eta, s.zeta,
                     s.estimated_error.value_or(NAN), s.mass, s.min, s.max, s.mass_from_boundary,
                     s.mass_from_source, s.mass_from_reaction, s.mass_from_divergence, s.norm,
                     s.error.value_or(NAN), s.degree, s.time_order, s.iterations, s.rejected_steps,
                     s.frame);
}

/// Version 1.0 wrote no column for the frame, which always moved.
std::string with_all_columns(const std::string &text) {
  if (text.starts_with(header))
    return text;
  std::string table(header);
  for (std::size_t i = text.find('\n') + 1; i < text.size(); ++i)
    table += text[i] == '\n' ? std::string_view(",1\n") : std::string_view(&text[i], 1);
  return table;
}

} // namespace

void StatisticsTable::open(const std::filesystem::path &path, const std::string &earlier_text) {
  content = with_all_columns(earlier_text);
  replace_file(path, content);
  file = std::make_unique<OutputFile>(path);
  for (std::size_t end = content.find('\n'); end + 1 < content.size();
       end = content.find('\n', end + 1))
    index_row(end + 1);
}

void StatisticsTable::add(const Statistics &statistics) {
  for (; !rows.empty() && rows.back().step >= statistics.step; rows.pop_back())
    content.resize(rows.back().offset);
  const std::size_t offset = content.size();
  const std::string row = row_of(statistics);
  file->truncate(offset);
  file->append(row);
  content += row;
  index_row(offset);
}

void StatisticsTable::index_row(const std::size_t offset) {
  std::size_t cell = offset;
  for (int column = 0; column < unknowns_column; ++column)
    cell = content.find(',', cell) + 1;
  const auto integer_at = [&](const std::size_t position) -> std::int64_t {
    return std::strtoll(&content[position], nullptr, 10);
  };
  const double share =
      std::strtod(&content[content.rfind(',', content.find('\n', offset)) + 1], nullptr);
  const Interval before = frame().value_or(Interval{share, share});
  rows.push_back({integer_at(offset),
                  offset,
                  std::max(max_unknowns(), integer_at(cell)),
                  {std::min(before.lower, share), std::max(before.upper, share)}});
}

} // namespace adelm
