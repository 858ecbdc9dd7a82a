#pragma once

#include <adelm/problem.h>
#include <adelm/problem/coefficient.h>

namespace adelm {

/// Problem::data. Each is read when a formula first needs it, and shared by all that do.
/// Its functions throw InputError, and are not collective.
class NamedData {
public:
  NamedData() = default;
  /// Enters the names in the context.
  NamedData(const Problem &problem, FieldContext &context);

  /// Unless there is a reference date, takes the first at which all data of the velocity has begun.
  void choose_reference_date(const Field &velocity, FieldContext &context) const;

  /// Reads a field, after the data that it uses. That data must cover the context's region.
  Coefficient read(const Field &field, FieldContext &context);

  /// Lets the fields to come use velocity_x and so on, unless data has taken the name.
  void offer_velocity(const Coefficient &velocity, FieldContext &context) const;

  /// Checks the data that no formula has used, and warns of it.
  void check_unused(FieldContext context);

  /// The names of the data that a field uses, directly or through other data.
  std::vector<std::string> used_by(const Field &field) const;

  /// Of data that has been read.
  const Coefficient &at(const std::string &name) const { return coefficients.at(name); }

private:
  std::vector<std::string> used_directly_by(const Field &field) const;
  void read_data(const std::string &name, FieldContext &context);

  std::map<std::string, Field> definitions;
  /// Knows the names, and no more.
  FieldContext names;
  std::map<std::string, Coefficient> coefficients;
  /// Those being read, each for the sake of the one before it.
  std::vector<std::string> chain;
};

} // namespace adelm
