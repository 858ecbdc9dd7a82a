#pragma once

#include <string>
#include <vector>

namespace adelm {

/// ` Did you mean "x"?` with the candidate nearest to a misspelt word, or "" if none is near.
std::string did_you_mean(const std::string &word, const std::vector<std::string> &candidates);

} // namespace adelm
