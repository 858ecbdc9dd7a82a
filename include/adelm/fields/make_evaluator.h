#pragma once

#include <adelm/fields/evaluator.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// The part that a field plays in a problem.
struct FieldContext {
  /// Starts every message, as in "Velocity".
  std::string name;
  int dimension = 2;
  /// The counts allowed. Zero and constant fields take the first.
  std::vector<int> n_components = {1};
  /// Data must cover this.
  Region region;
  bool is_velocity = false;
  /// Set for boundary fields, which know `id` and these names.
  std::optional<std::map<std::string, int>> boundary_names;
  /// The date of t = 0, ISO 8601. If empty, the first field that reads dated records fills it in.
  std::string reference_date;
  /// All ids that a boundary's name or number stands for: several, where a mesh's groups overlap.
  /// It throws InputError if there is no such boundary. If unset, each stands for one id.
  std::function<std::vector<int>(const std::string &)> ids_of_boundary;
};

/// Throws InputError, without the field's name, unless the context allows this count.
void check_n_components(int n, const FieldContext &context, const std::string &advice = "");

/// Reads and checks a field, with its scale factor applied. Throws InputError. Not collective.
std::shared_ptr<Evaluator> make_evaluator(const Field &field, FieldContext &context);

} // namespace adelm
