#include <adelm/data/data_source.h>

#include <adelm/data/file_format.h>
#include <adelm/data/netcdf_data.h>
#include <adelm/errors.h>
#include <adelm/input/text_file.h>

#include <fmt/format.h>
#include <glob.h>

#include <algorithm>
#include <filesystem>

namespace adelm {
namespace {

std::vector<std::string> expand_patterns(const std::vector<std::string> &patterns) {
  std::vector<std::string> paths;
  for (const std::string &pattern : patterns) {
    std::error_code ignored;
    if (pattern.find('*') == pattern.npos || std::filesystem::exists(pattern, ignored)) {
      paths.push_back(pattern);
      continue;
    }
    refuse_url(pattern);
    std::string escaped;
    for (const char c : pattern)
      escaped.append(c == '[' || c == '?' || c == '\\' ? "\\" : "") += c;
    glob_t found = {};
    const std::unique_ptr<glob_t, void (*)(glob_t *)> owner(&found, globfree);
    if (glob(escaped.c_str(), 0, nullptr, &found) != 0)
      throw InputError(fmt::format("No file matches '{}'.", pattern));
    paths.insert(paths.end(), found.gl_pathv, found.gl_pathv + found.gl_pathc);
  }
  if (paths.empty())
    throw InputError("No data file is named.");
  return paths;
}

/// A table holds the columns with which it can be opened.
Holdings table_holdings(const std::string &path, const DataFiles &request,
                        const FieldContext &context) {
  const auto n = static_cast<int>(request.variables.size());
  if (n < 2 || request.paths.size() < 2)
    return {0};
  FieldContext quiet = context;
  quiet.log = std::make_shared<ReadingLog>();
  Holdings holdings(n, 0);
  try {
    open_ascii_data(path, request, quiet);
  } catch (const InputError &) {
    for (int c = 0; c < n; ++c)
      try {
        DataSource{request, {c}}.open(path, quiet);
      } catch (const InputError &) {
        holdings[c] = not_held;
      }
    if (const auto n_lacking = std::ranges::count(holdings, not_held); n_lacking % n == 0)
      throw;
  }
  return holdings;
}

Holdings holdings_of(const std::string &path, const DataFiles &request,
                     const FieldContext &context) {
  return (is_netcdf(path) ? netcdf_holdings : table_holdings)(path, request, context);
}

} // namespace

std::unique_ptr<DataFile> DataSource::open(const std::string &path,
                                           const FieldContext &context) const {
  if (is_netcdf(path))
    return open_netcdf_data(path, request, context, components);
  if (components.empty())
    return open_ascii_data(path, request, context);
  if (std::ranges::max(components) >= std::ssize(request.variables))
    throw InputError(fmt::format("'{}' is a table among NetCDF files; set Data variables.", path));
  DataFiles part = request;
  part.variables.clear();
  for (const int component : components)
    part.variables.push_back(request.variables[component]);
  FieldContext of_part = context;
  of_part.n_components = {static_cast<int>(components.size())};
  return open_ascii_data(path, part, of_part);
}

std::vector<DataSource> find_sources(DataFiles request, const FieldContext &context) {
  request.paths = expand_patterns(request.paths);
  const std::vector<std::string> &paths = request.paths;
  const Holdings first = holdings_of(paths[0], request, context);
  if (std::ranges::count(first, 0) == std::ssize(first))
    return {{request, {}}};

  // If the first file holds all components, so must the others.
  const bool is_complete = std::ranges::count(first, not_held) == 0;
  std::vector<std::vector<int>> groups_by_file(first.size());
  for (const std::string &path : paths) {
    const Holdings holdings =
        is_complete || &path == &paths[0] ? first : holdings_of(path, request, context);
    for (std::size_t c = 0; c < first.size(); ++c)
      groups_by_file[c].push_back(holdings.size() == first.size() ? holdings[c] : 0);
  }

  std::vector<DataSource> sources;
  for (int c = 0; c < std::ssize(first); ++c) {
    const auto alike = std::ranges::find_if(sources, [&](const DataSource &source) {
      return groups_by_file[source.components[0]] == groups_by_file[c];
    });
    if (alike != sources.end()) {
      alike->components.push_back(c);
      continue;
    }
    DataSource &source = sources.emplace_back(DataSource{request, {c}});
    source.request.paths.clear();
    for (std::size_t f = 0; f < paths.size(); ++f)
      if (groups_by_file[c][f] != not_held)
        source.request.paths.push_back(paths[f]);
    // Opening the first file will then say what it lacks.
    if (source.request.paths.empty())
      source.request.paths = {paths[0]};
  }
  return sources;
}

} // namespace adelm
