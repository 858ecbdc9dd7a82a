#include <adelm/schemes/fixed_scheme.h>

#include <algorithm>

namespace adelm {

std::shared_ptr<Collocation> FixedScheme::system_on(std::shared_ptr<const Space> space,
                                                    const bool is_twin, const DataReading &reading,
                                                    const RunState & /*state*/) {
  std::shared_ptr<Collocation> &system = kept[is_twin ? 1 : 0];
  const auto is_steady = [](const Coefficient *field) { return field->traits.steady; };
  if (system && system->batches.shared_space == space &&
      system->equation.fields.reading.accuracy == reading.accuracy &&
      std::ranges::all_of(model.coefficients_in_time(), is_steady)) {
    system->solver.forget_history();
    return system;
  }
  system.reset();
  return system = std::make_shared<Collocation>(context, std::move(space), standing_nodes, reading);
}

} // namespace adelm
