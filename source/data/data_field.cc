#include <adelm/data/data_field.h>

#include <adelm/data/joined_field.h>
#include <adelm/data/record_field.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace adelm {
namespace {

/// Neighbouring components with the same nodes and times, which one interpolant can take.
std::vector<std::vector<DataComponent>> alike_runs(const std::vector<DataComponent> &components) {
  std::vector<std::vector<DataComponent>> runs;
  for (const DataComponent &component : components) {
    if (runs.empty() || runs.back()[0].axes != component.axes ||
        runs.back()[0].series->timeline != component.series->timeline)
      runs.emplace_back();
    runs.back().push_back(component);
  }
  return runs;
}

std::string describe_nodes(const DataSet &set, const int dimension) {
  const char *const units = set.geographic ? "longitude and latitude" : "x and y";
  if (set.mesh)
    return fmt::format("on the {} of a mesh of {} faces in {}",
                       set.mesh->has_values_on_faces ? "faces" : "nodes", set.mesh->n_faces(),
                       units);
  const char *const staggered = set.is_staggered ? "staggered " : "";
  if (set.curved_grid)
    return fmt::format("on a {}curvilinear grid of {} x {} nodes in {}", staggered,
                       set.curved_grid->size[0], set.curved_grid->size[1], units);
  std::vector<std::size_t> counts;
  std::vector<std::string> spans;
  for (int d = 0; d < dimension; ++d) {
    const std::vector<double> &nodes = set.centres[d];
    const std::string axis =
        set.geographic && d < 2 ? std::array{"longitude", "latitude"}[d] : std::string(1, "xyz"[d]);
    if (nodes.size() > 1)
      counts.push_back(nodes.size());
    spans.push_back(nodes.size() > 1
                        ? fmt::format("{} {:.7g} to {:.7g}", axis, nodes.front(), nodes.back())
                        : "constant along " + axis);
  }
  if (counts.empty())
    return "the same everywhere";
  return fmt::format("on a {}grid of {} nodes ({})", staggered, fmt::join(counts, " x "),
                     fmt::join(spans, ", "));
}

std::string describe_values(const DataComponent &component, const std::size_t number) {
  const std::vector<DataVariable> &variables = component.series->variables;
  const DataVariable variable = component.index < std::ssize(variables)
                                    ? variables[component.index]
                                    : DataVariable{fmt::format("component {}", number + 1)};
  const Interval seen = *component.values_seen;
  return fmt::format("{} ({}{}) {}", variable.name,
                     variable.units.empty() ? "no units" : variable.units,
                     variable.factor == 1 ? "" : fmt::format(", times {:.6g}", variable.factor),
                     seen.lower <= seen.upper
                         ? fmt::format("from {:.6g} to {:.6g}", seen.lower + 0, seen.upper + 0)
                         : "all missing");
}

/// A line for the files and their grid, one for their times, and one for the values.
void write_notes(const DataSet &set, const bool has_seen_all, const FieldContext &context) {
  std::vector<std::string> files, spans, values;
  const auto add_once = [](std::vector<std::string> &list, const std::string &entry) {
    if (std::ranges::count(list, entry) == 0)
      list.push_back(entry);
  };
  for (const DataComponent &component : set.components) {
    const std::vector<std::string> &paths = component.series->source.request.paths;
    add_once(files, paths.size() == 1
                        ? fmt::format("'{}'", paths[0])
                        : fmt::format("'{}' and {} more", paths[0], paths.size() - 1));
    add_once(spans, component.series->span_of_files);
    values.push_back(describe_values(component, values.size()));
  }
  const auto note = [&](const std::string &line) {
    context.log->notes.push_back(fmt::format("{}: {}.", context.name, line));
  };
  note(fmt::format("read {}, {}{}", fmt::join(files, ", "), describe_nodes(set, context.dimension),
                   set.remarks));
  note(fmt::format("{}", fmt::join(spans, "; ")));
  note(fmt::format("{}, around the domain, {}", fmt::join(values, "; "),
                   has_seen_all ? "during the run" : "early in the run"));
}

} // namespace

std::shared_ptr<Evaluator> read_data_field(const DataFiles &files, FieldContext &context) {
  const DataSet set = naming_errors(context.name, [&] { return open_data_set(files, context); });
  const bool is_plain = !set.curved_grid && !set.mesh;
  std::vector<std::shared_ptr<Evaluator>> parts;
  bool has_seen_all = true;
  for (const auto &run : is_plain ? alike_runs(set.components) : std::vector(1, set.components)) {
    auto interpolant = naming_errors(context.name, [&] {
      return is_plain ? make_grid_interpolant(set, run, context)
                      : make_mesh_interpolant(set, context);
    });
    const auto part = std::make_shared<RecordField>(context.name, run, std::move(interpolant));
    has_seen_all &= part->read_first_records();
    context.log->flow_has_land |= set.is_flow && part->has_land();
    parts.push_back(part);
  }
  write_notes(set, has_seen_all, context);
  if (set.is_flow && std::ranges::all_of(set.components, [](const DataComponent &component) {
        return component.values_seen->lower > component.values_seen->upper;
      }))
    context.log->warnings.push_back(
        fmt::format("{}: all values of {} around the domain are missing, so nothing flows.",
                    context.name, name_of(set)));
  return join_fields(std::move(parts));
}

} // namespace adelm
