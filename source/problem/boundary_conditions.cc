#include <adelm/problem/boundary_conditions.h>

#include <adelm/errors.h>
#include <adelm/problem/point_list.h>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

namespace adelm {

namespace {

struct BoundaryList {
  std::set<int> ids;
  bool all = false;
  bool inflow = false;
  bool default_inflow = false;

  /// The more specific entry wins, and any that the user wrote beats the default.
  int precedence(const int id, const bool flow_enters) const {
    return ids.contains(id)                ? 4
           : inflow && flow_enters         ? 3
           : all                           ? 2
           : default_inflow && flow_enters ? 1
                                           : 0;
  }
};

BoundaryList resolve(const std::vector<std::string> &entries, const Geometry &geometry,
                     const std::string &key) {
  BoundaryList list;
  const auto names = geometry.boundary_names();
  for (const std::string &entry : entries) {
    std::string keyword = names.contains(entry) ? "" : entry;
    for (char &letter : keyword)
      letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    if (entry == Problem::default_inflow) {
      list.default_inflow = true;
    } else if (keyword == "all") {
      list.all = true;
    } else if (keyword == "inflow") {
      list.inflow = true;
    } else {
      try {
        for (const int id : geometry.boundary_ids(entry))
          list.ids.insert(id);
      } catch (const InputError &error) {
        throw InputError(key + ": " + error.what());
      }
    }
  }
  return list;
}

} // namespace

BoundaryConditions::BoundaryConditions(const Problem &problem, const Geometry &geometry,
                                       const std::vector<int> &closed_boundaries) {
  BoundaryList value = resolve(problem.value_boundaries, geometry, "Boundary value/Boundaries");
  const BoundaryList flux = resolve(problem.flux_boundaries, geometry, "Boundary flux/Boundaries");
  // A flux on the inflow displaces a value that is not given, also where a file spells out the
  // default.
  if (flux.inflow && std::holds_alternative<std::monostate>(problem.boundary_value.definition))
    value.inflow = false;

  for (const int id : geometry.boundary_ids())
    for (const bool inflow : {false, true}) {
      const bool flow_enters = inflow && std::ranges::count(closed_boundaries, id) == 0;
      const int of_value = value.precedence(id, flow_enters);
      const int of_flux = flux.precedence(id, flow_enters);
      if (of_value == of_flux && of_value > 0)
        throw InputError(fmt::format("Boundary flux/Boundaries: the boundary with id {} is also in "
                                     "Boundary value/Boundaries. Give it one condition.",
                                     id));
      table[id][inflow ? 1 : 0] = of_value > of_flux ? Condition::value
                                  : of_flux > 0      ? Condition::flux
                                                     : Condition::none;
    }
}

bool BoundaryConditions::may_hold(const Condition condition) const {
  return std::ranges::any_of(table,
                             [&](const auto &row) { return may_hold(row.first, condition); });
}

bool is_inflow(const Point &velocity, const Point &normal, const double facet_slack,
               const double speed) {
  return -dot(velocity, normal) >
         (facet_slack + 1e-9) * std::sqrt(dot(velocity, velocity)) + 1e-12 * speed;
}

} // namespace adelm
