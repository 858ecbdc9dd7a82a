#include <adelm/mesh/geometry.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

namespace adelm {
namespace {

std::vector<int> among(const std::vector<int> &ids, const std::vector<int> &ids_in_use) {
  std::vector<int> result;
  for (const int id : ids_in_use)
    if (std::ranges::find(ids, id) != ids.end())
      result.push_back(id);
  return result;
}

/// The ids in use for each number that a user may write.
std::map<int, std::vector<int>> numbered_boundaries(const CoarseMesh &mesh,
                                                    const std::vector<int> &ids_in_use) {
  std::map<int, std::vector<int>> result;
  std::set<int> grouped;
  for (const auto &[number, ids] : mesh.ids_of_number)
    if (const auto used = among(ids, ids_in_use); !used.empty()) {
      result[number] = used;
      grouped.insert(used.begin(), used.end());
    }
  for (const int id : ids_in_use)
    if (!grouped.contains(id))
      result[id].push_back(id);
  return result;
}

} // namespace

Geometry::Geometry(Trees trees, const Region &bounding_box)
    : coarse(std::move(trees)), bounds(bounding_box) {
  std::set<int> ids;
  for (const auto &ids_of_tree : coarse.boundary_ids)
    for (const int id : ids_of_tree)
      if (id >= 0)
        ids.insert(id);
  ids_in_use.assign(ids.begin(), ids.end());
}

std::vector<int> Geometry::boundary_ids(const std::string &name_or_number) const {
  std::string names;
  for (const auto &[name, ids] : coarse.mesh.ids_of_name)
    if (auto used = among(ids, ids_in_use); !used.empty()) {
      if (name == name_or_number)
        return used;
      names += fmt::format("{}'{}'", names.empty() ? "" : ", ", name);
    }

  int wanted = 0;
  const char *const end = name_or_number.data() + name_or_number.size();
  const auto [stop, error] = std::from_chars(name_or_number.data(), end, wanted);
  std::string numbers;
  for (const auto &[number, ids] : numbered_boundaries(coarse.mesh, ids_in_use)) {
    if (error == std::errc() && stop == end && number == wanted)
      return ids;
    numbers += fmt::format("{}{}", numbers.empty() ? "" : ", ", number);
  }

  std::string message = fmt::format("The domain has no boundary '{}'.", name_or_number);
  if (!names.empty())
    message += fmt::format(" Its boundaries have the names {} and the ids {}.", names, numbers);
  else if (!numbers.empty())
    message += fmt::format(" Its boundaries have no names, and the ids {}.", numbers);
  if (is_periodic())
    message += " Periodic faces are not boundaries.";
  throw InputError(message);
}

std::map<std::string, int> Geometry::boundary_names() const {
  std::map<std::string, int> result;
  for (const auto &[name, ids] : coarse.mesh.ids_of_name)
    if (const auto used = among(ids, ids_in_use); !used.empty())
      result[name] = used.front();
  return result;
}

double rounding_distance(const double lower, const double upper) {
  return 64 * std::numeric_limits<double>::epsilon() * std::max(std::abs(lower), std::abs(upper));
}

void check_extent(const double width, const double farthest, const std::string &what) {
  // Volumes, and squares of them, must neither overflow nor vanish.
  if (!(width >= 1e-40 && width <= 1e40))
    throw InputError(fmt::format("{} is {:g}; it must be from 1e-40 to 1e40.", what, width));
  if (width < 64 * rounding_distance(0, farthest))
    throw InputError(fmt::format("{} is {:g}, which is lost in the rounding of coordinates near "
                                 "{:g}.",
                                 what, width, farthest));
}

} // namespace adelm
