#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace adelm {

/// While it lives, subnormal numbers count as zero. The tails of solutions are full of them, and
/// x86 processors take a hundred times as long over each.
class FlushToZero {
#ifdef __SSE2__
public:
  FlushToZero() {
    _mm_setcsr(before | flush_results | flush_operands);
  }
  FlushToZero(const FlushToZero &) = delete;
  FlushToZero &operator=(const FlushToZero &) = delete;
  ~FlushToZero() {
    _mm_setcsr(before);
  }

private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_operands = 0x0040;
  const unsigned before = _mm_getcsr();
#endif
};

} // namespace adelm
