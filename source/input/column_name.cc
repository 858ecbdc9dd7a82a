#include <adelm/input/column_name.h>

#include <adelm/input/cells.h>

#include <algorithm>
#include <vector>

namespace adelm {
namespace {

using Words = std::vector<std::string>;

constexpr std::size_t longest_name = 200;

constexpr std::string_view lengths = " m km cm mm um ft feet meter meters metre metres ";
constexpr std::string_view durations = " s ms sec secs second seconds min mins minute minutes h hr "
                                       "hrs hour hours d day days week weeks yr year years ";
constexpr std::string_view speeds = " knots kt kts kn mph kmh kph ";

/// What may stand beside the name of a coordinate or a time without changing its meaning.
constexpr std::string_view dressing =
    " coord coords coordinate coordinates pos position point points loc location centre center "
    "centroid cell node grid nav utm wgs nad dd dec decimal deg degs degree degrees va utc gmt iso "
    "local elapsed valid sim simulation model sample obs stamp ";

bool is_digits(const std::string &word) {
  return word.find_first_not_of("0123456789") == word.npos;
}

/// In lower case. Words end at signs, between letters and digits, and as in decimalLatitude.
Words words_of(const std::string_view text) {
  enum Kind { sign, small, capital, digit };
  const auto kind_of = [](const unsigned char c) {
    return c >= '0' && c <= '9'                ? digit
           : c >= 'A' && c <= 'Z'              ? capital
           : (c >= 'a' && c <= 'z') || c > 127 ? small
                                               : sign;
  };
  Words words;
  Kind previous = sign;
  for (const char c : text) {
    const Kind kind = kind_of(c);
    if (kind != sign) {
      if (kind != previous && !(previous == capital && kind == small))
        words.emplace_back();
      words.back() += lower_case({&c, 1});
    }
    previous = kind;
  }
  return words;
}

Meaning meaning_of_word(const std::string &word) {
  using enum Meaning;
  constexpr std::pair<Meaning, std::string_view> names[] = {
      {x, " x xcoord xpos easting eastings "},
      {y, " y ycoord ypos northing northings "},
      {z, " z zcoord zpos "},
      {longitude, " lon long lng longitude longitudes "},
      {latitude, " lat latitude latitudes "},
      {depth, " depth "},
      {height, " height altitude alt elevation elev "},
      {radius, " r radius "},
      {angle, " phi theta colatitude "},
      {time, " t time times timestamp elapsed "},
      {date, " date dates datetime yyyymmdd "},
      {year, " year years yy yyyy "},
      {month, " month mo mm "},
      {day, " day days dd "},
      {hour, " hour hours hh hr "},
      {minute, " minute minutes mn "},
      {second, " second seconds sec ss "}};
  for (const auto &[meaning, list] : names)
    if (is_one_of(word, list))
      return meaning;
  return unknown;
}

/// Takes the units off the end of a name such as x_km, time_in_h or u_cm_s.
std::string take_suffix(Words &words) {
  const std::size_t n = words.size();
  std::string units;
  if (n >= 3 && is_one_of(words[n - 1], durations) && !is_digits(words[n - 2]) &&
      words[n - 2] != "in" && meaning_of_word(words[n - 2]) != Meaning::time) {
    const bool has_per = words[n - 2] == "per";
    units = (has_per && n == 3 ? "1" : words[n - 2 - has_per]) + '/' + words[n - 1];
    words.resize(std::max<std::size_t>(1, n - 2 - has_per));
  } else if (n >= 2 && (is_one_of(words[n - 1], lengths) || is_one_of(words[n - 1], durations) ||
                        is_one_of(words[n - 1], speeds))) {
    units = words[n - 1];
    words.resize(n >= 3 && words[n - 2] == "in" ? n - 2 : n - 1);
  }
  return units;
}

void find_meaning(Words words, ColumnName &name) {
  using enum Meaning;
  if (words.size() == 2 && words[0] == "points" && is_one_of(words[1], " 0 1 2 ")) {
    name.meaning = words[1] == "0" ? x : words[1] == "1" ? y : z;
    return;
  }
  if (words.size() == 1) {
    name.meaning = meaning_of_word(words[0]);
    if (words[0].size() == 1)
      name.plainness = ColumnName::letter;
    else if (name.meaning == x || name.meaning == y || name.meaning == z)
      name.plainness = ColumnName::with_dressing;
    return;
  }

  // The digits are those of a datum or a standard, as in wgs84; x1 and x2 are other axes.
  const std::size_t n_dressing =
      std::erase_if(words, [](const auto &word) { return is_one_of(word, dressing); });
  if (n_dressing > 0)
    std::erase_if(words, is_digits);
  name.plainness = ColumnName::with_dressing;
  if (words.size() == 1 || words == Words{"date", "time"} || words == Words{"time", "date"}) {
    name.meaning = meaning_of_word(words[0]);
    return;
  }
  for (const std::string &word : words)
    if (is_one_of(word, " lon longitude lat latitude easting northing ")) {
      name.meaning = meaning_of_word(word);
      name.plainness = ColumnName::among_other_words;
    }
}

void find_direction(const Words &words, ColumnName &name) {
  struct Names {
    std::string_view forward, backward, letters, velocities;
  };
  constexpr Names axes[] = {{" east eastward eastwards zonal e ve ue ", " west westward ",
                             " x vx ux velx xvel ", " u uo ucur uvel uwnd ugos ubar ua "},
                            {" north northward northwards meridional n vn un ", " south southward ",
                             " y vy uy vely yvel ", " v vo vcur vvel vwnd vgos vbar va "},
                            {" up upward upwards vu ", " down downward vd ",
                             " z vz uz velz zvel vertical ", " w wo wcur wvel wwnd "}};
  for (const std::string &word : words)
    for (int d = 0; d < 3; ++d) {
      const int sense = is_one_of(word, axes[d].forward) - is_one_of(word, axes[d].backward);
      const bool is_velocity = is_one_of(word, axes[d].velocities);
      // In u_y and v_east the second word decides.
      if (sense != 0 || is_one_of(word, axes[d].letters) || (is_velocity && !name.direction)) {
        name.direction = d;
        name.sense = sense;
        name.is_velocity_letter = is_velocity;
      }
    }
}

Meaning meaning_as_polar_vector(const Words &words) {
  const auto holds = [&](const std::string_view list) {
    return std::ranges::any_of(words, [&](const auto &word) { return is_one_of(word, list); });
  };
  if (holds(" direction dir wdir cdir wd drct heading bearing azimuth angle "))
    return Meaning::bearing;
  return holds(" speed spd wspd cspd ws magnitude mag ") ? Meaning::speed : Meaning::unknown;
}

} // namespace

ColumnName::ColumnName(std::string_view cell) {
  cell = trimmed(cell);
  const std::size_t bracket = std::min(cell.find_first_of("([", 1), cell.size());
  text = trimmed(cell.substr(0, bracket));
  if (cell.size() > longest_name)
    return;
  if (bracket < cell.size()) {
    const std::size_t end = cell.rfind(cell[bracket] == '(' ? ')' : ']');
    units = trimmed(cell.substr(bracket + 1, end > bracket ? end - bracket - 1 : cell.npos));
  }

  Words words = words_of(text);
  const std::size_t n_words = words.size();
  // In "hours since 2024-01-31" and "time, days since 1900-1-1" the name holds the units.
  if (const auto since = std::ranges::find(words, "since");
      since != words.begin() && since != words.end() && is_one_of(since[-1], durations)) {
    const std::size_t start = lower_case(text).find(" since");
    if (start != text.npos && bracket == cell.size()) {
      meaning = Meaning::time;
      units = since[-1] + text.substr(start);
      return;
    }
  }
  if (const std::string suffix = take_suffix(words); !suffix.empty() && units.empty()) {
    units = suffix;
    place_of_units = Place::suffix;
  }
  find_meaning(words, *this);
  if (words.size() < n_words)
    plainness = std::max(plainness, with_dressing);
  find_direction(words, *this);
  if (meaning == Meaning::unknown && !direction)
    meaning = meaning_as_polar_vector(words);
  if (is_geographic() && units.empty() && words.size() > 1 &&
      is_one_of(words.back(), " w west south "))
    units = "degrees_" + words.back();
  // A temperature in kelvin or degrees is no time.
  if (const Words unit = words_of(units);
      lower_case(text) == "t" && !unit.empty() && is_one_of(unit[0], " k c °c °f deg degc degf "))
    meaning = Meaning::unknown;
}

std::optional<int> ColumnName::axis() const {
  switch (meaning) {
  case Meaning::x:
  case Meaning::longitude:
    return 0;
  case Meaning::y:
  case Meaning::latitude:
    return 1;
  case Meaning::z:
  case Meaning::depth:
  case Meaning::height:
    return 2;
  default:
    return std::nullopt;
  }
}

bool looks_like_units(const std::string_view cell) {
  if (cell.empty() || cell.size() > longest_name)
    return false;
  if (cell[0] == '(' || cell[0] == '[' || cell == "%" || cell.starts_with("°"))
    return true;
  const Words words = words_of(cell);
  if (words.empty() || is_digits(words[0]) || cell.find_first_of("([") < cell.find('/'))
    return false;
  if (words.size() == 1 || words[1] == "since" || is_digits(words[1]))
    if (is_one_of(words[0], lengths) || is_one_of(words[0], durations) ||
        is_one_of(words[0], speeds))
      return true;
  return is_one_of(words[0], " deg degree degrees utc ") || cell.find("-1") != cell.npos ||
         (cell.find('/') != cell.npos && meaning_of_word(words[0]) == Meaning::unknown);
}

} // namespace adelm
