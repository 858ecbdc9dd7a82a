#pragma once

#include <adelm/evaluation/evaluator.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// What a field stands for, which decides how its units are converted.
enum class Role { other, velocity, diffusivity, rate, source };

/// What the readers have to tell the user, a line each. The same on every rank.
struct ReadingLog {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  /// A flow lacks values in a part of the region.
  bool flow_has_land = false;
};

/// The part that a field plays in a problem.
struct FieldContext {
  /// Starts every message, as in "Velocity".
  std::string name;
  int dimension = 2;
  /// The counts allowed; any, if there are none. Zero and constant fields take the first.
  std::vector<int> n_components = {1};
  /// Data must cover this.
  Region region;
  Role role = Role::other;
  /// Set for boundary fields, which know `id` and these names.
  std::optional<std::map<std::string, int>> boundary_names;
  /// The date of t = 0, ISO 8601. If empty, the first field that reads dated records fills it in.
  std::string reference_date;
  /// All ids that a boundary's name or number stands for: several, where a mesh's groups overlap.
  /// It throws InputError if there is no such boundary. If unset, each stands for one id.
  std::function<std::vector<int>(const std::string &)> ids_of_boundary;
  /// The fields that formulas may use by name. Those that the present one does not use may be null.
  std::map<std::string, std::shared_ptr<Evaluator>> named_fields;
  /// Copies of a context share it.
  std::shared_ptr<ReadingLog> log = std::make_shared<ReadingLog>();
  /// The CF name of the calendar of dated records, for the results. A reader of such fills it in.
  std::string calendar = {};
  /// Points on the boundary of a domain in 2D that does not fill the region. A mesh must cover
  /// them.
  std::vector<Point> outline = {};
};

/// Throws InputError, without the field's name, unless the context allows this count.
void check_n_components(int n, const FieldContext &context, const std::string &advice = "");

} // namespace adelm
