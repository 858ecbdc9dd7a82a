#pragma once

#include <adelm/formulas/operation.h>

namespace adelm {

/// Arrays are worked on in packs of this many numbers, aligned to their size: the widest register.
inline constexpr int pack_size = 8;

struct alignas(pack_size * sizeof(double)) Pack {
  double lane[pack_size];
};

/// A row of packs, or with step 0 one pack that stands for a row.
struct PackRow {
  const Pack *first;
  int step;

  const Pack &operator[](const int i) const { return first[i * step]; }
};

/// An elementary function, pow or atan2 on rows of packs. It uses glibc's libmvec where the machine
/// has it, and else the scalar function. No lane's result depends on another lane.
class VectorFunction {
public:
  VectorFunction() = default;
  explicit VectorFunction(Operation operation);

  /// The result must not overlap an argument.
  void operator()(PackRow a, PackRow b, Pack *result, int n_packs) const;

  /// Outside [lower, upper] the function is constant to rounding, or below the normal numbers.
  struct Saturation {
    double lower;
    double upper;
    double value_below;
    double value_above;
  };

private:
  Operation operation = Operation::constant;
  void *routine = nullptr;
  void (*loop)(void *routine, PackRow a, PackRow b, Pack *result, int n_packs) = nullptr;
  const Saturation *saturation = nullptr;
};

} // namespace adelm
