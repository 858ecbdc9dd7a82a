#include <adelm/problem/named_data.h>

#include <adelm/errors.h>
#include <adelm/formulas/data_names.h>
#include <adelm/formulas/expression_tokens.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace adelm {

namespace {

constexpr std::size_t longest_chain = 100;

/// Turns the context of a field into that of the data which it uses.
void make_context_of_data(const std::string &name, FieldContext &context) {
  context.name = "Data/" + name;
  context.n_components.clear();
  context.role = Role::other;
  context.boundary_names.reset();
}

/// Empty if the data has no dates.
std::string first_date(const std::string &name, const Field &data, FieldContext context) {
  make_context_of_data(name, context);
  context.region.time = {};
  context.log = std::make_shared<ReadingLog>();
  try {
    make_evaluator(data, context);
  } catch (const InputError &) {
    return ""; // It need not cover t = 0. Any other fault comes up again when it is read for good.
  }
  return context.reference_date;
}

} // namespace

NamedData::NamedData(const Problem &problem, FieldContext &context) : definitions(problem.data) {
  for (const auto &[name, field] : definitions) {
    if (!is_name(name))
      throw InputError(
          fmt::format("Data: \"{}\" is no name that a formula can use.", excerpt(name)));
    context.named_fields[name] = nullptr;
  }
  context.named_fields["velocity"] = nullptr;
  names.named_fields = context.named_fields;
}

void NamedData::choose_reference_date(const Field &velocity, FieldContext &context) const {
  std::vector<std::string> series = used_by(velocity);
  // Records that repeat cover every date.
  std::erase_if(series, [&](const std::string &name) {
    const auto *const files = std::get_if<DataFiles>(&definitions.at(name).definition);
    return files == nullptr || files->period > 0;
  });
  if (!context.reference_date.empty() || used_by(velocity).size() < 2)
    return;
  std::string latest;
  for (const std::string &name : series)
    latest = std::max(latest, first_date(name, definitions.at(name), context));
  context.reference_date = latest;
}

Coefficient NamedData::read(const Field &field, FieldContext &context) {
  for (const std::string &name : used_directly_by(field))
    read_data(name, context);
  return {field, context};
}

void NamedData::read_data(const std::string &name, FieldContext &context) {
  // In a circle the name stays without a field, and the formula that closes it is refused.
  if (coefficients.contains(name) || std::ranges::count(chain, name) > 0)
    return;
  if (chain.size() == longest_chain)
    throw InputError(fmt::format("Data/{}: is defined through more than {} others.", chain.front(),
                                 longest_chain));
  const auto user =
      std::tuple(context.name, context.n_components, context.role, context.boundary_names);
  make_context_of_data(name, context);
  chain.push_back(name);
  const Coefficient data = read(definitions.at(name), context);
  chain.pop_back();
  std::tie(context.name, context.n_components, context.role, context.boundary_names) = user;
  context.named_fields[name] = data.evaluator;
  coefficients[name] = data;
}

void NamedData::offer_velocity(const Coefficient &velocity, FieldContext &context) const {
  if (!definitions.contains("velocity"))
    context.named_fields["velocity"] = velocity.evaluator;
}

void NamedData::check_unused(FieldContext context) {
  for (const auto &[name, field] : definitions)
    if (!coefficients.contains(name))
      context.log->warnings.push_back(fmt::format("Data/{} is used by no field.", name));
  for (const auto &[name, field] : definitions)
    read_data(name, context);
}

std::vector<std::string> NamedData::used_directly_by(const Field &field) const {
  const auto *const expression = std::get_if<Expression>(&field.definition);
  if (expression == nullptr || definitions.empty())
    return {};
  std::vector<std::string> used = fields_used(*expression, names);
  std::erase_if(used, [&](const std::string &name) { return !definitions.contains(name); });
  return used;
}

std::vector<std::string> NamedData::used_by(const Field &field) const {
  std::vector<std::string> used = used_directly_by(field);
  std::set<std::string> seen(used.begin(), used.end());
  for (std::size_t i = 0; i < used.size(); ++i)
    for (const std::string &name : used_directly_by(definitions.at(used[i])))
      if (seen.insert(name).second)
        used.push_back(name);
  return used;
}

} // namespace adelm
