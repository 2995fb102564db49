#include "fissura/base/instructions.h"

#include <cstdlib>

namespace fissura {

const bool picks_avx2 = [] {
#ifdef FISSURA_PICKS_INSTRUCTIONS
  const char* const wish = std::getenv("FISSURA_AVX2");
  __builtin_cpu_init();
  return (wish == nullptr || std::string(wish) != "0") && __builtin_cpu_supports("avx2") &&
         __builtin_cpu_supports("fma");
#else
  return false;
#endif
}();

std::string vector_instructions() {
#ifdef FISSURA_PICKS_INSTRUCTIONS
  return picks_avx2 ? "AVX2" : compiled_register_size == 32 ? "AVX" : "SSE2";
#else
  return "native";
#endif
}

}  // namespace fissura
