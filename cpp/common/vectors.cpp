#include "common/vectors.hpp"

#include <cstdlib>
#include <string_view>

namespace zconvex::search {

int vector_bytes() {
#if defined(__x86_64__)
    const char* setting = std::getenv("ZCONVEX_INSTRUCTIONS");
    const std::string_view cap = setting != nullptr ? setting : "";
    if (cap == "portable" || !__builtin_cpu_supports("avx2")) return 16;
    return cap != "avx2" && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 64 : 32;
#else
    return 16;
#endif
}

}  // namespace zconvex::search
