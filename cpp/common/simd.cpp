#include "common/simd.hpp"

#include <cstdlib>
#include <string_view>

namespace zconvex::simd {

const std::vector<InstructionSet>& instruction_sets() {
    static const std::vector<InstructionSet> usable = [] {
        std::vector<InstructionSet> sets;
#if defined(__x86_64__)
        if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")) sets.push_back({"avx512", 64});
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) sets.push_back({"avx2", 32});
#endif
        sets.push_back({"portable", 16});
        return sets;
    }();
    return usable;
}

int vector_bytes() {
    const char* setting = std::getenv("ZCONVEX_INSTRUCTIONS");
    for (const InstructionSet& set : instruction_sets()) {
        if (setting != nullptr && std::string_view(setting) == set.name) return set.vector_bytes;
    }
    return instruction_sets().front().vector_bytes;
}

}  // namespace zconvex::simd
