// Solutions decay exponentially away from a crack and ahead of a wave, and many processors are slow
// on subnormal numbers.
#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace fissura {

/// While it lives, this thread takes them for zero.
class FlushSubnormals {
#ifdef __SSE__
 public:
  FlushSubnormals() { _mm_setcsr(saved_ | 0x8040U); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace fissura
