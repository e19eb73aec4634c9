#pragma once

// Vector code is written once, as an always-inlined template over the vector's size in bytes. `with_vectors`
// compiles it for each instruction set and picks one at run time. Where lanes never mix, every size gives the same
// result.

#include <cstring>
#include <new>
#include <vector>

namespace zconvex::simd {

template <class T, int Bytes>
struct VectorOf {
    typedef T type __attribute__((vector_size(Bytes)));
};
template <class T, int Bytes>
using Vector = typename VectorOf<T, Bytes>::type;

inline constexpr int most_lanes = 16;

// A load that straddles two cache lines costs double.
template <class T>
struct LineAllocator {
    using value_type = T;
    static constexpr std::align_val_t cache_line{64};

    T* allocate(size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), cache_line)); }
    void deallocate(T* block, size_t /*count*/) { ::operator delete(block, cache_line); }
    bool operator==(const LineAllocator&) const = default;
};
template <class T>
using AlignedVector = std::vector<T, LineAllocator<T>>;

// Vectors go by reference, as their calling convention depends on the instruction set.
template <class V, class T>
[[gnu::always_inline]] inline void load(V& vector, const T* from) {
    std::memcpy(&vector, from, sizeof vector);
}
template <class V, class T>
[[gnu::always_inline]] inline void store(const V& vector, T* to) {
    std::memcpy(to, &vector, sizeof vector);
}

struct InstructionSet {
    const char* name;
    int vector_bytes;  // 64, 32 or 16.
};

// Those that this processor can run, the widest first. The last is portable.
const std::vector<InstructionSet>& instruction_sets();

// Of the set that ZCONVEX_INSTRUCTIONS names, if the processor has it, and otherwise of the widest.
int vector_bytes();

#if defined(__x86_64__)
template <class Kernel>
[[gnu::target("avx512f,avx512dq")]] void with_avx512(const Kernel& kernel) {
    kernel.template run<64>();
}
template <class Kernel>
[[gnu::target("avx2,fma")]] void with_avx2(const Kernel& kernel) {
    kernel.template run<32>();
}
#endif

template <class Kernel>
void with_vectors([[maybe_unused]] int bytes, const Kernel& kernel) {
#if defined(__x86_64__)
    if (bytes == 64) return with_avx512(kernel);
    if (bytes == 32) return with_avx2(kernel);
#endif
    kernel.template run<16>();
}

}  // namespace zconvex::simd
