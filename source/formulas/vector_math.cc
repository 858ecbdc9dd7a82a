#include <adelm/formulas/vector_math.h>

#include <adelm/parallel/simd.h>

#include <dlfcn.h>

#include <limits>
#include <string>

// Clang passes wide vectors in memory, whatever a function's target, and libmvec expects registers.
#if defined(__x86_64__) && !defined(__clang__)
#define ADELM_LIBMVEC
#endif

namespace adelm {

namespace {

using Saturation = VectorFunction::Saturation;

/// libmvec hands arguments out here to the scalar function, one by one, at ten times the cost.
/// The tails of Gaussians and fronts are most of a domain.
const Saturation *saturation_of(const Operation operation) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr Saturation of_exp = {-707, 710, 0, infinity};
  static constexpr Saturation of_erfc = {-6, 26.5, 2, 0};
  static constexpr Saturation of_sinh = {-711, 711, -infinity, infinity};
  static constexpr Saturation of_cosh = {-711, 711, infinity, infinity};
  return operation == Operation::exp    ? &of_exp
         : operation == Operation::erfc ? &of_erfc
         : operation == Operation::sinh ? &of_sinh
         : operation == Operation::cosh ? &of_cosh
                                        : nullptr;
}

ADELM_VECTORIZED void hide_saturated(const Saturation limits, const PackRow x, Pack *result,
                                     const int n_packs) {
  for (int i = 0; i < n_packs; ++i) {
#pragma omp simd
    for (int l = 0; l < pack_size; ++l) {
      const double value = x[i].lane[l];
      result[i].lane[l] = value < limits.lower ? 1 : value > limits.upper ? 1 : value;
    }
  }
}

ADELM_VECTORIZED void fill_saturated(const Saturation limits, const PackRow x, Pack *result,
                                     const int n_packs) {
  for (int i = 0; i < n_packs; ++i) {
#pragma omp simd
    for (int l = 0; l < pack_size; ++l) {
      const double value = x[i].lane[l];
      const double computed = result[i].lane[l];
      result[i].lane[l] = value < limits.lower   ? limits.value_below
                          : value > limits.upper ? limits.value_above
                                                 : computed;
    }
  }
}

#ifdef ADELM_LIBMVEC

// A routine of one argument ignores the register that holds the second.

[[gnu::target("avx2")]] void loop_of_4(void *routine, const PackRow a, const PackRow b,
                                       Pack *result, const int n_packs) {
  using Four [[gnu::vector_size(32), gnu::may_alias]] = double;
  const auto function = reinterpret_cast<Four (*)(Four, Four)>(routine);
  for (int i = 0; i < n_packs; ++i)
    for (int l = 0; l < pack_size; l += 4)
      *reinterpret_cast<Four *>(result[i].lane + l) =
          function(*reinterpret_cast<const Four *>(a[i].lane + l),
                   *reinterpret_cast<const Four *>(b[i].lane + l));
}

[[gnu::target("avx512f")]] void loop_of_8(void *routine, const PackRow a, const PackRow b,
                                          Pack *result, const int n_packs) {
  using Eight [[gnu::vector_size(64), gnu::may_alias]] = double;
  const auto function = reinterpret_cast<Eight (*)(Eight, Eight)>(routine);
  for (int i = 0; i < n_packs; ++i)
    *reinterpret_cast<Eight *>(result[i].lane) = function(
        *reinterpret_cast<const Eight *>(a[i].lane), *reinterpret_cast<const Eight *>(b[i].lane));
}

/// Looked up while running, since each version of glibc has other functions. The prefix is the
/// vector ABI's name for the instruction set and width.
void *find_routine(const std::string &prefix, const Operation operation) {
  static void *const library = dlopen("libmvec.so.1", RTLD_LAZY | RTLD_LOCAL);
  const std::string name = operation == Operation::pow ? "vv_pow"
                           : operation == Operation::atan2
                               ? "vv_atan2"
                               : "v_" + std::string(elementary_function(operation).name);
  return library == nullptr ? nullptr : dlsym(library, (prefix + name).c_str());
}

#endif

} // namespace

VectorFunction::VectorFunction(const Operation operation)
    : operation(operation), saturation(saturation_of(operation)) {
#ifdef ADELM_LIBMVEC
  if (__builtin_cpu_supports("avx512dq")) {
    routine = find_routine("_ZGVeN8", operation);
    loop = loop_of_8;
  } else if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    routine = find_routine("_ZGVdN4", operation);
    loop = loop_of_4;
  }
#endif
}

void VectorFunction::operator()(const PackRow a, const PackRow b, Pack *result,
                                const int n_packs) const {
  if (routine == nullptr) {
    for (int i = 0; i < n_packs; ++i)
      for (int l = 0; l < pack_size; ++l)
        result[i].lane[l] = apply(operation, a[i].lane[l], b[i].lane[l]);
  } else if (saturation == nullptr) {
    loop(routine, a, b, result, n_packs);
  } else {
    hide_saturated(*saturation, a, result, n_packs);
    loop(routine, {result, 1}, b, result, n_packs);
    fill_saturated(*saturation, a, result, n_packs);
  }
}

} // namespace adelm
