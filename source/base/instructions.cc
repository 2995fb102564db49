#include "fissura/base/instructions.h"

#include <cstdlib>

namespace fissura {

const int picked_register_size = [] {
#ifdef FISSURA_PICKS_INSTRUCTIONS
  const auto allows = [](const char* variable) {
    const char* const wish = std::getenv(variable);
    return wish == nullptr || std::string(wish) != "0";
  };
  __builtin_cpu_init();
  if (!(allows("FISSURA_AVX2") && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")))
    return 0;
  return allows("FISSURA_AVX512") && __builtin_cpu_supports("avx512f") &&
                 __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                 __builtin_cpu_supports("avx512bw")
             ? 64
             : 32;
#else
  return 0;
#endif
}();

std::string vector_instructions() {
#ifdef FISSURA_PICKS_INSTRUCTIONS
  if (picked_register_size > 0) return picked_register_size == 64 ? "AVX-512" : "AVX2";
  return compiled_register_size == 32 ? "AVX" : "SSE2";
#else
  return "native";
#endif
}

}  // namespace fissura
