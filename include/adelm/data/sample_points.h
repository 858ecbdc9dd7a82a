#pragma once

#include <adelm/field.h>

#include <string>
#include <vector>

namespace adelm {

/// The points of a table with columns x[,y[,z]], in their given order. Adds what is in doubt to
/// the warnings, and throws InputError.
std::vector<Point> read_sample_points(const std::string &path, int dimension,
                                      std::vector<std::string> &warnings);

} // namespace adelm
