#include <adelm/linear/linear_system.h>

namespace adelm {

std::vector<bool> LinearSystem::unknowns() const {
  NodeVector marks(space.numbering.n_local, 1);
  for (const auto *known : {&fixed_nodes(), &space.numbering.constrained_nodes})
    for (const std::int32_t node : *known)
      marks[node] = 0;
  space.numbering.update_ghosts(marks);
  return {marks.begin(), marks.end()};
}

} // namespace adelm
