#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace adelm {

/// What the name of a column says that it holds.
enum class Meaning {
  unknown,
  x,
  y,
  z,
  longitude,
  latitude,
  depth,
  height,
  radius,
  /// Of spherical or polar coordinates.
  angle,
  time,
  date,
  year,
  month,
  day,
  hour,
  minute,
  second,
  speed,
  /// A compass direction, or another angle of a vector.
  bearing
};

/// A cell of a table's header, taken apart.
struct ColumnName {
  ColumnName() = default;
  explicit ColumnName(std::string_view cell);

  /// 0 for x or a longitude, 1 for y or a latitude, and 2 for z, a depth or a height.
  std::optional<int> axis() const;
  bool is_geographic() const {
    return meaning == Meaning::longitude || meaning == Meaning::latitude;
  }
  bool is_of_time() const { return meaning >= Meaning::time && meaning <= Meaning::second; }

  /// As written, without a unit in brackets.
  std::string text;
  Meaning meaning = Meaning::unknown;
  /// Of two columns with one meaning, the plainer counts: x before lon before x_m before start_lon.
  enum Plainness { letter, word, with_dressing, among_other_words } plainness = word;

  std::string units;
  /// As under the header, in "u (cm/s)", or in "u_cm_s".
  enum class Place { row, brackets, suffix } place_of_units = Place::brackets;

  /// The axis along which a component of this name points, as for vy, v or northward.
  std::optional<int> direction;
  /// −1 for westward, southward and downward, +1 for their opposites, and 0 for a mere letter.
  int sense = 0;
  /// Only u, v or w gives the direction, so this is no position.
  bool is_velocity_letter = false;
};

/// Whether a cell is recognizably a unit, as "m", "cm s-1", "degrees_north" and "UTC" are.
bool looks_like_units(std::string_view cell);

} // namespace adelm
