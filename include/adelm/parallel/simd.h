#pragma once

/// Compiles a function, with all that it calls inlined, once per instruction set; the loader picks
/// one, unless a site's flags have chosen already. Such a function must not throw.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12 && defined(__OPTIMIZE__) &&       \
    !defined(__AVX2__)
#define ADELM_VECTORIZED __attribute__((target_clones("default", "arch=x86-64-v3"), flatten))
#else
#define ADELM_VECTORIZED
#endif

namespace adelm {

inline constexpr int n_lanes = 4;

/// Four numbers in one register. It may be loaded from any array of doubles.
using Lanes [[gnu::vector_size(n_lanes * sizeof(double)), gnu::aligned(8), gnu::may_alias]] =
    double;

template <typename Integer>
constexpr Integer padded_to_lanes(const Integer n) {
  return (n + n_lanes - 1) / n_lanes * n_lanes;
}

} // namespace adelm
