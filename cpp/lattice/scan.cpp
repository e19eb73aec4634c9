#include "lattice/scan.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace zconvex::lattice {

namespace {

struct Portable {
    using Register = uint64_t __attribute__((vector_size(16), may_alias));
    static bool all(const Register& bits) { return (bits[0] & bits[1]) == UINT64_MAX; }
    static uint64_t nonzero_bytes(const Register& bits) {
        constexpr uint64_t low_bits = 0x7F7F7F7F7F7F7F7F;
        constexpr uint64_t gather_top_bits = 0x0002040810204081;
        const Register top = (((bits & low_bits) + low_bits) | bits) & ~low_bits;
        return top[0] * gather_top_bits >> 56 | top[1] * gather_top_bits >> 56 << 8;
    }
};

#if defined(__x86_64__)
struct Avx2 {
    using Register = uint64_t __attribute__((vector_size(32), may_alias));
    [[gnu::target("avx2")]] static bool all(const Register& bits) {
        return _mm256_testc_si256((__m256i)bits, _mm256_set1_epi8(-1)) != 0;
    }
    [[gnu::target("avx2")]] static uint64_t nonzero_bytes(const Register& bits) {
        return ~static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8((__m256i)bits, _mm256_setzero_si256())));
    }
};

struct Avx512 {
    using Register = uint64_t __attribute__((vector_size(64), may_alias));
    [[gnu::target("avx512bw")]] static bool all(const Register& bits) {
        return _mm512_cmpneq_epi64_mask((__m512i)bits, _mm512_set1_epi64(-1)) == 0;
    }
    [[gnu::target("avx512bw")]] static uint64_t nonzero_bytes(const Register& bits) {
        return _mm512_test_epi8_mask((__m512i)bits, (__m512i)bits);
    }
};
#endif

// The rows of one block that are out so far, held in registers.
template <class Isa>
class Excluded {
public:
    [[gnu::always_inline]] explicit Excluded(const Mask* block) : words_(reinterpret_cast<const uint64_t*>(block)) {}

    [[gnu::always_inline]] void add_all_but(const Mask& rows) {
        for (size_t i = 0; i < part_count; ++i) parts_[i] |= ~reinterpret_cast<const Register*>(&rows)[i];
    }
    [[gnu::always_inline]] void add_covering_either(Slot a, Slot b) {
        for (size_t i = 0; i < part_count; ++i) parts_[i] |= mask(a)[i] | mask(b)[i];
    }
    template <class Pattern>
    [[gnu::always_inline]] void add_covering_all(const Pattern& pattern) {
        Register covering[part_count];
        for (size_t i = 0; i < part_count; ++i) covering[i] = mask(pattern[0])[i];
        for (size_t at = 1; at < pattern.size(); ++at) {
            for (size_t i = 0; i < part_count; ++i) covering[i] &= mask(pattern[at])[i];
        }
        for (size_t i = 0; i < part_count; ++i) parts_[i] |= covering[i];
    }
    // Returns all(). Asking costs a mispredicted branch, so it is done only after every few patterns.
    template <size_t Group, class Patterns>
    [[gnu::always_inline]] bool add_until_all(const Patterns& patterns) {
        size_t i = 0;
        for (const size_t count = patterns.size(); i + Group <= count; i += Group) {
            for (size_t member = 0; member < Group; ++member) add_covering_all(patterns[i + member]);
            if (all()) return true;
        }
        for (; i < patterns.size(); ++i) add_covering_all(patterns[i]);
        return all();
    }
    [[gnu::always_inline]] bool all() const {
        Register common = parts_[0];
        for (size_t i = 1; i < part_count; ++i) common &= parts_[i];
        return Isa::all(common);
    }
    [[gnu::always_inline]] uint64_t store_others(Mask& rows) const {
        uint64_t nonzero = 0;
        for (size_t i = 0; i < part_count; ++i) {
            const Register others = ~parts_[i];
            reinterpret_cast<Register*>(&rows)[i] = others;
            nonzero |= Isa::nonzero_bytes(others) << (i * sizeof(Register));
        }
        return nonzero;
    }

private:
    using Register = typename Isa::Register;
    static constexpr size_t part_count = sizeof(Mask) / sizeof(Register);
    [[gnu::always_inline]] const Register* mask(Slot slot) const {
        return reinterpret_cast<const Register*>(words_ + slot);
    }

    const uint64_t* words_;
    Register parts_[part_count] = {};
};

template <class Isa>
[[gnu::always_inline]] inline uint64_t find_avoiding(const Mask* block, std::span<const Slot> slots, Mask& rows) {
    constexpr size_t slots_per_test = 32;
    Excluded<Isa> out(block);
    for (size_t i = 0; i < slots.size();) {
#pragma GCC unroll 4
        for (const size_t stop = std::min(slots.size(), i + slots_per_test); i < stop; i += 2) {
            out.add_covering_either(slots[i], slots[i + 1]);
        }
        if (out.all()) return 0;
    }
    return out.store_others(rows);
}

template <class Isa>
[[gnu::always_inline]] inline uint64_t find_admitted(const Mask* block, const Exclusions& exclusions, Mask& rows) {
    Excluded<Isa> out(block);
    const auto& singles = exclusions.singles;
    for (size_t i = 0, count = singles.size(); 2 * i < count; ++i) {
        out.add_covering_either(singles[i], singles[count - 1 - i]);
    }
    const bool none_left = out.all() || out.template add_until_all<4>(exclusions.short_patterns) ||
                           out.template add_until_all<2>(exclusions.long_patterns);
    return none_left ? 0 : out.store_others(rows);
}

template <class Isa>
[[gnu::always_inline]] inline uint64_t remove_covering(const Mask* block, std::span<const Slot> pattern, Mask& rows) {
    Excluded<Isa> out(block);
    out.add_all_but(rows);
    out.add_covering_all(pattern);
    return out.store_others(rows);
}

// A macro, since attributes cannot be template arguments.
#define ZCONVEX_SCANS(Isa, ...)                                                                             \
    struct Isa##Scans {                                                                                     \
        __VA_ARGS__ static uint64_t avoiding(const Mask* block, std::span<const Slot> slots, Mask& rows) {  \
            return find_avoiding<Isa>(block, slots, rows);                                                  \
        }                                                                                                   \
        __VA_ARGS__ static uint64_t admitted(const Mask* block, const Exclusions& exclusions, Mask& rows) { \
            return find_admitted<Isa>(block, exclusions, rows);                                             \
        }                                                                                                   \
        __VA_ARGS__ static uint64_t exclude(const Mask* block, std::span<const Slot> pattern, Mask& rows) { \
            return remove_covering<Isa>(block, pattern, rows);                                              \
        }                                                                                                   \
    }

ZCONVEX_SCANS(Portable, [[gnu::flatten]]);
#if defined(__x86_64__)
ZCONVEX_SCANS(Avx2, [[gnu::flatten, gnu::target("avx2")]]);
ZCONVEX_SCANS(Avx512, [[gnu::flatten, gnu::target("avx512bw")]]);
#endif

template <class Scans>
constexpr Scanner scanner_of{Scans::avoiding, Scans::admitted, Scans::exclude};

}  // namespace

const Scanner& scanner_for([[maybe_unused]] int vector_bytes) {
#if defined(__x86_64__)
    if (vector_bytes == 64) return scanner_of<Avx512Scans>;
    if (vector_bytes == 32) return scanner_of<Avx2Scans>;
#endif
    return scanner_of<PortableScans>;
}

}  // namespace zconvex::lattice
