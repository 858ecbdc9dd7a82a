#include <adelm/data/unit_product.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <udunits2.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <memory>
#include <mutex>
#include <utility>

namespace adelm {
namespace {

constexpr std::size_t longest_text = 200;
constexpr int highest_power = 9;

using Spelling = std::pair<std::string_view, std::string_view>;

/// Symbols that UDUNITS lacks, or reads as no data file means them: a as the are, mph as the
/// milliphot, nmi as the nanomile and myr as the milliyear.
constexpr Spelling other_meanings[] = {
    {"a", "yr"},        {"ka", "kyr"},     {"Ma", "Myr"},          {"myr", "Myr"},
    {"y", "yr"},        {"yrs", "yr"},     {"wk", "week"},         {"hrs", "h"},
    {"mins", "min"},    {"nmi", "nmile"},  {"kn", "knot"},         {"mph", "mile/h"},
    {"kph", "km/h"},    {"kmh", "km/h"},   {"mps", "m/s"},         {"fps", "ft/s"},
    {"pct", "percent"}, {"none", "1"},     {"unitless", "1"},      {"dimensionless", "1"},
    {"nondim", "1"},    {"fraction", "1"}, {"nondimensional", "1"}};

using Unit = std::unique_ptr<ut_unit, void (*)(ut_unit *)>;

Unit owned(ut_unit *unit) {
  return {unit, ut_free};
}

/// UDUNITS reports to the screen and keeps its parser's state in globals, which a host may share.
class DatabaseAccess {
public:
  DatabaseAccess() : lock(mutex), hosts_handler(ut_set_error_message_handler(ut_ignore)) {}
  ~DatabaseAccess() { ut_set_error_message_handler(hosts_handler); }

  Unit parse(const std::string &text) const {
    static ut_system *const system = ut_read_xml(nullptr);
    if (system == nullptr)
      throw InputError("The database of UDUNITS-2 cannot be read. Set UDUNITS2_XML_PATH to the "
                       "path of udunits2.xml.");
    return owned(ut_parse(system, text.c_str(), UT_UTF8));
  }

private:
  static inline std::mutex mutex;
  std::lock_guard<std::mutex> lock;
  ut_error_message_handler hosts_handler;
};

/// Splits a unit into its basic ones. Scales with an offset or a logarithm are not kinematic.
ut_status add_parts(const ut_unit *unit, Measure *measure) {
  static ut_visitor visitor = {.visit_basic =
                                   [](const ut_unit *basic, void *sum) {
                                     const int power = 1;
                                     return visitor.visit_product(basic, 1, &basic, &power, sum);
                                   },
                               .visit_product =
                                   [](const ut_unit *, const int n, const ut_unit *const *basics,
                                      const int *powers, void *sum) {
                                     auto &total = *static_cast<Measure *>(sum);
                                     for (int i = 0; i < n; ++i) {
                                       const char *symbol = ut_get_symbol(basics[i], UT_ASCII);
                                       const std::string_view name =
                                           symbol == nullptr ? "" : symbol;
                                       total.length_power += name == "m" ? powers[i] : 0;
                                       total.time_power += name == "s" ? powers[i] : 0;
                                       total.is_kinematic &= name == "m" || name == "s";
                                     }
                                     return UT_SUCCESS;
                                   },
                               .visit_galilean =
                                   [](const ut_unit *, const double scale,
                                      const ut_unit *underlying, const double offset, void *sum) {
                                     static_cast<Measure *>(sum)->factor *= scale;
                                     static_cast<Measure *>(sum)->is_kinematic &= offset == 0;
                                     return add_parts(underlying, static_cast<Measure *>(sum));
                                   },
                               .visit_timestamp = [](const ut_unit *, const ut_unit *, double,
                                                     void *) { return UT_UNKNOWN; },
                               .visit_logarithmic =
                                   [](const ut_unit *, double, const ut_unit *, void *sum) {
                                     static_cast<Measure *>(sum)->is_kinematic = false;
                                     return UT_SUCCESS;
                                   }};
  return ut_accept_visitor(unit, &visitor, measure);
}

std::optional<Measure> measure_of_name(std::string name) {
  Measure measure;
  if (name.empty())
    return measure;
  const auto other = std::ranges::find(other_meanings, name, &Spelling::first);
  if (other != std::end(other_meanings))
    name = other->second;
  // The parser of UDUNITS echoes the characters that it does not expect.
  const std::string_view letters = std::string_view(name).substr(name.starts_with("µ") ? 2 : 0);
  if (other == std::end(other_meanings) && name != "%" &&
      lower_case(letters).find_first_not_of("abcdefghijklmnopqrstuvwxyz_") != name.npos)
    return std::nullopt;
  const DatabaseAccess database;
  const Unit unit = database.parse(name);
  if (!unit || add_parts(unit.get(), &measure) != UT_SUCCESS)
    return std::nullopt;
  return measure;
}

/// With signs and powers in ASCII, and without the marks that only dress a power.
std::string plain_spelling(const std::string_view text) {
  constexpr Spelling spellings[] = {
      {"\u00A0", " "}, {"\t", " "}, {"**", "^"}, {"{", ""},      {"}", ""},      {"$", ""},
      {"⁻", "-"},      {"−", "-"},  {"¹", "1"},  {"²", "2"},     {"³", "3"},     {"·", " "},
      {"⋅", " "},      {"*", " "},  {"μ", "µ"},  {"_per_", "/"}, {" per ", "/"}, {" PER ", "/"},
      {" Per ", "/"},  {"[", "("},  {"]", ")"}};
  std::string plain = ' ' + std::string(text);
  for (const auto &[from, to] : spellings)
    for (std::size_t at = 0; (at = plain.find(from, at)) != plain.npos; at += to.size())
      plain.replace(at, from.size(), to);
  return plain;
}

/// Takes the factors of a product off the front of a text.
struct ProductScanner {
  bool skip(const char mark) {
    const bool found = rest.starts_with(mark);
    rest.remove_prefix(found);
    return found;
  }

  bool at_digit() const { return !rest.empty() && rest[0] >= '0' && rest[0] <= '9'; }

  /// As in m2, s-1, s^-1 and s^(-1).
  int power() {
    const bool is_marked = skip('^'), is_enclosed = is_marked && skip('(');
    const std::string_view before = rest;
    const int sign = skip('-') ? -1 : (skip('+'), 1);
    if (!at_digit()) {
      valid &= !is_marked;
      rest = before;
      return 1;
    }
    int value = 0;
    while (at_digit() && value <= highest_power) {
      value = 10 * value + (rest[0] - '0');
      rest.remove_prefix(1);
    }
    // A fractional power, as in m0.5, is not m0 times 5.
    const bool is_fraction = rest.size() > 1 && rest[0] == '.' && rest[1] >= '0' && rest[1] <= '9';
    valid &= value <= highest_power && !is_fraction && (!is_enclosed || skip(')'));
    return sign * value;
  }

  std::string name() {
    const std::string_view word = rest.substr(0, rest.find_first_of(" ./()^+-0123456789"));
    rest.remove_prefix(word.size());
    return std::string(word);
  }

  /// A name after a number belongs to it, as in mm/3h, unless it has a power, as in 1e-3 s-1.
  void scaled_name(std::vector<UnitFactor> &factors) {
    double number = 0;
    rest.remove_prefix(std::from_chars(rest.begin(), rest.end(), number).ptr - rest.begin());
    valid &= std::isnormal(number);
    if (number == 10 || rest.starts_with('^'))
      number = std::pow(number, power());
    rest = trimmed(rest);
    const std::string word = name();
    if (const int exponent = word.empty() ? 1 : power(); exponent == 1)
      factors.push_back({number, word});
    else
      factors.insert(factors.end(), {{number, ""}, {1, word, exponent}});
  }

  /// Up to the end or a closing bracket. A slash divides by the one factor or bracket after it.
  std::vector<UnitFactor> product() {
    std::vector<UnitFactor> factors;
    for (int sign = 1; valid;) {
      if (skip(' ') || skip('.'))
        continue;
      if (rest.empty() || rest[0] == ')') {
        valid &= sign == 1;
        break;
      }
      if (skip('/')) {
        valid &= std::exchange(sign, -1) == 1;
        continue;
      }
      // A hyphen joins names, as in mg-N or foot-pound.
      if (!factors.empty() && skip('-') && (at_digit() || sign < 0))
        valid = false;
      std::vector<UnitFactor> part;
      int exponent = std::exchange(sign, 1);
      if (skip('(')) {
        part = product();
        valid &= skip(')');
        exponent *= power();
      } else if (at_digit())
        scaled_name(part);
      else {
        part = {{1, name()}};
        valid &= !part[0].name.empty();
        exponent *= power();
      }
      for (UnitFactor &factor : part) {
        valid = valid && std::abs(factor.power *= exponent) <= highest_power;
        factors.push_back(factor);
      }
    }
    return factors;
  }

  std::string_view rest;
  bool valid = true;
};

} // namespace

std::optional<std::vector<UnitFactor>> unit_factors(const std::string_view text) {
  if (text.size() > longest_text)
    return std::nullopt;
  const std::string plain = plain_spelling(text);
  if (plain.find_first_not_of(" -()") == plain.npos)
    return std::vector<UnitFactor>();
  ProductScanner scanner{plain};
  std::vector<UnitFactor> factors = scanner.product();
  if (!scanner.valid || !scanner.rest.empty())
    return std::nullopt;
  return factors;
}

std::optional<Measure> measure_of(const std::vector<UnitFactor> &factors) {
  Measure total;
  for (const auto &[number, name, power] : factors) {
    const std::optional<Measure> part = measure_of_name(name);
    if (!part)
      return std::nullopt;
    total.factor *= std::pow(number * part->factor, power);
    total.length_power += power * part->length_power;
    total.time_power += power * part->time_power;
    total.is_kinematic &= part->is_kinematic;
  }
  return std::isnormal(total.factor) ? std::optional(total) : std::nullopt;
}

} // namespace adelm
