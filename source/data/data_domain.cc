#include <adelm/data/data_domain.h>

#include <adelm/data/record_field.h>
#include <adelm/data/water.h>
#include <adelm/mesh/mesh_checks.h>
#include <adelm/mesh/shapes.h>

#include <fmt/format.h>

#include <cctype>

namespace adelm {
namespace {

struct Candidate {
  const DataFiles *files;
  bool is_velocity;
};

/// The velocity's files, or those of the named data in its formula, in their order there.
std::vector<Candidate> find_candidates(const Problem &problem) {
  if (const auto *files = std::get_if<DataFiles>(&problem.velocity.definition))
    return {{files, true}};
  std::vector<Candidate> candidates;
  const auto *formula = std::get_if<Expression>(&problem.velocity.definition);
  std::string word;
  for (const char letter : formula != nullptr ? formula->text + ' ' : "") {
    if (std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_') {
      word += letter;
      continue;
    }
    if (!problem.data.contains(word) && word.size() > 2 && word[word.size() - 2] == '_')
      word.resize(word.size() - 2);
    if (const auto named = problem.data.find(word); named != problem.data.end())
      if (const auto *files = std::get_if<DataFiles>(&named->second.definition);
          files != nullptr && std::ranges::count(candidates, files, &Candidate::files) == 0)
        candidates.push_back({files, false});
    word.clear();
  }
  return candidates;
}

FieldContext context_for(const Problem &problem, const bool is_velocity) {
  FieldContext context;
  context.name = "Domain";
  context.dimension = problem.dimension;
  context.n_components = is_velocity ? std::vector{problem.dimension} : std::vector<int>();
  context.role = is_velocity ? Role::velocity : Role::other;
  // All records count, so that a run that is continued to a later end has the same domain.
  context.region = unknown_region;
  for (int d = 0; d < problem.dimension && problem.domain.cut_to_corners; ++d) {
    context.region.lower[d] = problem.domain.lower_corner[d];
    context.region.upper[d] = problem.domain.upper_corner[d];
    if (!(context.region.lower[d] < context.region.upper[d]) ||
        std::isinf(context.region.upper[d] - context.region.lower[d]))
      throw InputError(fmt::format("Domain/Upper corner must be above Lower corner in {}, and both "
                                   "must be finite.",
                                   "xyz"[d]));
  }

  return context;
}

struct Water {
  CoarseMesh mesh;
  std::string source;
  std::vector<std::string> warnings;
};

/// Nothing for named data that does not vary in space.
std::optional<Water> read_water(const Problem &problem, const Candidate &candidate) {
  FieldContext context = context_for(problem, candidate.is_velocity);
  const DataSet set =
      naming_errors("Velocity", [&] { return open_data_set(*candidate.files, context); });
  if (!candidate.is_velocity && set.centres[0].size() == 1)
    return std::nullopt;
  // What there is to say of the field will be said when it is read.
  context.log = std::make_shared<ReadingLog>();

  CoarseMesh mesh = naming_errors(context.name, [&] { return find_water_cells(set, context); });
  return Water{std::move(mesh), name_of(set) + (set.mask.empty() ? "" : ", with " + set.mask),
               context.log->warnings};
}

std::size_t count_faces(const CoarseMesh &mesh, const int id) {
  return std::ranges::count(mesh.boundary_faces, id, &CoarseMesh::BoundaryFace::id);
}

/// Faces that do not share their nodes have a wall between them, which may not be meant.
void warn_of_thin_walls(const Geometry &geometry, const std::string &source, ReadingLog &log) {
  constexpr double just_outside = 1e-3;
  for (int tree = 0; tree < geometry.n_trees() && geometry.dimension() == 2; ++tree)
    for (int face = 0; face < 4; ++face) {
      if (geometry.boundary_id(tree, face) < 0)
        continue;
      Point xi = {0.5, 0.5}, x = {};
      xi[face / 2] = face % 2 == 0 ? -just_outside : 1 + just_outside;
      geometry.map(tree, 1, {&xi[0], &xi[1]}, {&x[0], &x[1]});
      int other = -1;
      geometry.locate(1, {&x[0], &x[1]}, &other, {&xi[0], &xi[1]});
      if (other >= 0) {
        log.warnings.push_back(fmt::format("Domain: faces of {} meet without sharing their nodes, "
                                           "as at {}. There is a boundary between them.",
                                           source, describe_place(x, 2)));
        return;
      }
    }
}

} // namespace

std::shared_ptr<const Geometry> make_data_domain(const Problem &problem, ReadingLog &log) {
  // Of a current and a wind, the current has the coast.
  std::optional<Water> water;
  for (const Candidate &candidate : find_candidates(problem))
    if (!water || count_faces(water->mesh, coast_id) == 0)
      if (std::optional<Water> next = read_water(problem, candidate);
          next && (!water || count_faces(next->mesh, coast_id) > 0))
        water = std::move(next);
  if (!water)
    throw InputError("Domain/Shape = data needs a Velocity from a Data file, or one whose formula "
                     "uses named data on a grid.");
  CoarseMesh &mesh = water->mesh;
  if (mesh.cells.empty())
    throw InputError(fmt::format("Domain: there is no water in {}{}.", water->source,
                                 problem.domain.cut_to_corners ? " between the corners" : ""));
  std::ranges::copy(water->warnings, std::back_inserter(log.warnings));
  const std::string counts =
      fmt::format("{} coarse cell(s), with {} face(s) on the coast and {} open", mesh.cells.size(),
                  count_faces(mesh, coast_id), count_faces(mesh, open_id));
  mesh.ids_of_name = {{"coast", {coast_id}}, {"open", {open_id}}};
  auto geometry = naming_errors("Domain: the water of " + water->source,
                                [&] { return make_unstructured(std::move(mesh)); });
  warn_of_thin_walls(*geometry, water->source, log);
  const Region &box = geometry->bounding_box();
  log.notes.push_back(fmt::format("Domain: the water of {}, within {} to {}; {}.", water->source,
                                  describe_place(box.lower, problem.dimension),
                                  describe_place(box.upper, problem.dimension), counts));
  return geometry;
}

std::vector<Point> outline_of(const Geometry &geometry) {
  constexpr int n = 4;
  std::vector<Point> points;
  for (int tree = 0; tree < geometry.n_trees() && geometry.dimension() == 2; ++tree)
    for (int face = 0; face < 4; ++face)
      for (int k = 0; k <= n && geometry.boundary_id(tree, face) >= 0; ++k) {
        std::array<double, 2> xi = {static_cast<double>(k) / n, static_cast<double>(k) / n};
        xi[face / 2] = face % 2;
        Point &x = points.emplace_back();
        geometry.map(tree, 1, {&xi[0], &xi[1]}, {&x[0], &x[1]});
      }
  return points;
}

} // namespace adelm
