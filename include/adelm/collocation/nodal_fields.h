#pragma once

#include <adelm/collocation/motion.h>
#include <adelm/collocation/rough_data.h>

namespace adelm {

/// How a solution reads the data that its nodes do not resolve.
struct DataReading {
  /// See project_rough_parts().
  double accuracy = 0;
  /// See displace_jumps().
  bool displaces_jumps = false;
};

/// The fields of a model at the present places of the nodes. All is collective, and throws
/// InputError.
class NodalFields {
public:
  NodalFields(const NodeBatches &batches, const Motion &motion, const DataReading &reading)
      : reading(reading), batches(batches), model(batches.space.model), motion(motion) {}

  /// By component. One that is zero on this rank is empty.
  std::vector<NodeArray> coefficient(const Coefficient &field) const;
  /// Each is positive.
  NodeArray capacity() const;
  /// By rows, of which a scalar has one entry.
  std::vector<NodeArray> diffusivity() const;
  NodeArray source() const;

  /// True if a field is better read by its moments than by its values.
  bool needs_projection(const Coefficient &field) const;
  DataFunction function_of(const Coefficient &field) const;
  bool displaces_jumps_of(const Coefficient &field) const {
    return reading.displaces_jumps && !field.traits.continuous && !field.traits.uniform;
  }

  const DataReading reading;

private:
  using Check = std::function<void(const Points &, const double *const *values)>;
  std::vector<NodeArray> evaluate(const Coefficient &field, const Check &check = {}) const;
  void displace(const Coefficient &field, NodeArray &values) const;

  const NodeBatches &batches;
  const Model &model;
  const Motion &motion;
};

} // namespace adelm
