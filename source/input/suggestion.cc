#include <adelm/input/suggestion.h>

#include <adelm/input/cells.h>

#include <algorithm>
#include <numeric>

namespace adelm {

namespace {

/// Counts insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> previous = row;
  std::vector<std::size_t> before = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min(
          {previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], before[j - 2] + 1);
    }
  }
  return row.back();
}

} // namespace

std::string did_you_mean(const std::string &word, const std::vector<std::string> &candidates) {
  constexpr std::size_t longest_word = 200;
  if (word.size() > longest_word)
    return "";
  const std::string typed = lower_case(word);
  const std::size_t most_edits = (word.size() + 1) / 3;
  // Among words equally near, the one that starts most alike wins.
  std::pair<std::size_t, std::size_t> best = {most_edits + 1, 0};
  std::string suggestion;
  for (const std::string &candidate : candidates) {
    if (candidate.size() > word.size() + most_edits)
      continue;
    const std::string known = lower_case(candidate);
    const std::size_t n_unlike = typed.end() - std::ranges::mismatch(typed, known).in1;
    if (const std::pair distance(edit_distance(typed, known), n_unlike); distance < best) {
      best = distance;
      suggestion = " Did you mean \"" + candidate + "\"?";
    }
  }
  return suggestion;
}

} // namespace adelm
