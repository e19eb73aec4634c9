#include "lattice/scan.hpp"

#include <cstring>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace zconvex::lattice {

namespace {

struct Portable {
    using Register = uint64_t __attribute__((vector_size(16), may_alias));
    static bool any(const Register& bits) { return (bits[0] | bits[1]) != 0; }
    static unsigned nonzero_words(const Register& bits) { return (bits[0] != 0 ? 1 : 0) | (bits[1] != 0 ? 2 : 0); }
};

#if defined(__x86_64__)
struct Avx2 {
    using Register = uint64_t __attribute__((vector_size(32), may_alias));
    [[gnu::target("avx2")]] static bool any(const Register& bits) {
        return _mm256_testz_si256((__m256i)bits, (__m256i)bits) == 0;
    }
    [[gnu::target("avx2")]] static unsigned nonzero_words(const Register& bits) {
        return _mm256_movemask_pd((__m256d)(bits == 0)) ^ 15;
    }
};

struct Avx512 {
    using Register = uint64_t __attribute__((vector_size(64), may_alias));
    [[gnu::target("avx512f")]] static bool any(const Register& bits) { return nonzero_words(bits) != 0; }
    [[gnu::target("avx512f")]] static unsigned nonzero_words(const Register& bits) {
        return _mm512_test_epi64_mask((__m512i)bits, (__m512i)bits);
    }
};
#endif

// A mask held in registers.
template <class Isa>
class Bits {
public:
    [[gnu::always_inline]] explicit Bits(const uint64_t* words) {
        for (size_t i = 0; i < kParts; ++i) parts_[i] = part(words, i);
    }
    [[gnu::always_inline]] void keep(const uint64_t* words) {
        for (size_t i = 0; i < kParts; ++i) parts_[i] &= part(words, i);
    }
    [[gnu::always_inline]] void add(const uint64_t* words) {
        for (size_t i = 0; i < kParts; ++i) parts_[i] |= part(words, i);
    }
    [[gnu::always_inline]] void remove(const uint64_t* words) {
        for (size_t i = 0; i < kParts; ++i) parts_[i] &= ~part(words, i);
    }
    template <class Pattern>
    [[gnu::always_inline]] void remove_covering(const uint64_t* block, const Pattern& pattern) {
        Bits covering(block + pattern[0]);
        for (size_t i = 1; i < pattern.size(); ++i) covering.keep(block + pattern[i]);
        for (size_t i = 0; i < kParts; ++i) parts_[i] &= ~covering.parts_[i];
    }
    [[gnu::always_inline]] bool any() const {
        Register all = parts_[0];
        for (size_t i = 1; i < kParts; ++i) all |= parts_[i];
        return Isa::any(all);
    }
    [[gnu::always_inline]] unsigned store(Mask& mask) const {
        unsigned nonzero = 0;
        for (size_t i = 0; i < kParts; ++i) {
            reinterpret_cast<Register*>(mask.words.data())[i] = parts_[i];
            nonzero |= Isa::nonzero_words(parts_[i]) << (i * kWordsPerMask / kParts);
        }
        return nonzero;
    }

private:
    using Register = typename Isa::Register;
    static constexpr size_t kParts = sizeof(Mask) / sizeof(Register);
    [[gnu::always_inline]] static const Register& part(const uint64_t* words, size_t i) {
        return reinterpret_cast<const Register*>(words)[i];
    }

    Register parts_[kParts];
};

// Whether any rows are left. Asking costs a mispredicted branch, so it is done only after every few patterns.
template <size_t Group, class Isa, class Patterns>
[[gnu::always_inline]] inline bool survive(Bits<Isa>& rows, const uint64_t* block, const Patterns& patterns) {
    size_t i = 0;
    for (const size_t count = patterns.size(); i + Group <= count; i += Group) {
        for (size_t member = 0; member < Group; ++member) rows.remove_covering(block, patterns[i + member]);
        if (!rows.any()) return false;
    }
    for (; i < patterns.size(); ++i) rows.remove_covering(block, patterns[i]);
    return rows.any();
}

template <class Isa>
[[gnu::always_inline]] inline unsigned find_admitted(const uint64_t* const* blocks, size_t& block, size_t end,
                                                     const Exclusions& exclusions, Mask& found) {
    for (size_t at = block; at < end; ++at) {
        const uint64_t* masks = blocks[at];
        Bits<Isa> rows(masks);
#pragma GCC unroll 4
        for (const Slot slot : exclusions.singles) rows.remove(masks + slot);
        if (rows.any() && survive<4>(rows, masks, exclusions.short_patterns) &&
            survive<2>(rows, masks, exclusions.long_patterns)) {
            block = at;
            return rows.store(found);
        }
    }
    block = end;
    return 0;
}

template <class Isa>
[[gnu::always_inline]] inline unsigned exclude(const uint64_t* block, std::span<const Slot> pattern, Mask& mask) {
    Bits<Isa> rows(mask.words.data());
    rows.remove_covering(block, pattern);
    return rows.store(mask);
}

template <class Isa, bool Mirrored>
[[gnu::always_inline]] inline unsigned find_in_box(const uint64_t* const* blocks, size_t& block, size_t end,
                                                   const Box& box, std::array<Mask, 2>& found) {
    constexpr size_t kColumnsPerTest = 16;
    const Slot* slots = box.slots.data();
    const size_t columns = box.slots.size();
    for (size_t at = block; at < end; ++at) {
        const uint64_t* masks = blocks[at];
        Bits<Isa> rows(masks + box.last[0]);
        Bits<Isa> negated(masks + (box.last[1] ^ kOtherSign));
        if (!Mirrored) rows.add(masks + box.last[1]);
        for (size_t j = 0;;) {
#pragma GCC unroll 4
            for (const size_t stop = std::min(columns, j + kColumnsPerTest); j < stop; ++j) {
                rows.keep(masks + slots[j]);
                if (Mirrored) negated.keep(masks + (slots[j] ^ kOtherSign));
            }
            if (!(rows.any() | (Mirrored && negated.any()))) break;
            if (j < columns) continue;
            block = at;
            return rows.store(found[0]) | (Mirrored ? negated.store(found[1]) << kWordsPerMask : 0);
        }
    }
    block = end;
    return 0;
}

// Attributes cannot be template arguments.
#define ZCONVEX_SCANNER(Isa, ...)                                                                                    \
    struct Isa##Scans {                                                                                              \
        __VA_ARGS__ static unsigned admitted(const uint64_t* const* blocks, size_t& block, size_t end,               \
                                             const Exclusions& exclusions, Mask& rows) {                             \
            return find_admitted<Isa>(blocks, block, end, exclusions, rows);                                         \
        }                                                                                                            \
        __VA_ARGS__ static unsigned without(const uint64_t* block, std::span<const Slot> pattern, Mask& rows) {      \
            return exclude<Isa>(block, pattern, rows);                                                               \
        }                                                                                                            \
        __VA_ARGS__ static unsigned in_box(const uint64_t* const* blocks, size_t& block, size_t end, const Box& box, \
                                           std::array<Mask, 2>& rows) {                                              \
            return box.mirrored ? find_in_box<Isa, true>(blocks, block, end, box, rows)                              \
                                : find_in_box<Isa, false>(blocks, block, end, box, rows);                            \
        }                                                                                                            \
    }

ZCONVEX_SCANNER(Portable, [[gnu::flatten]]);
#if defined(__x86_64__)
ZCONVEX_SCANNER(Avx2, [[gnu::flatten, gnu::target("avx2")]]);
ZCONVEX_SCANNER(Avx512, [[gnu::flatten, gnu::target("avx512f")]]);
#endif

template <class Scans>
Scanner scanner(const char* name) {
    return {name, Scans::admitted, Scans::without, Scans::in_box};
}

}  // namespace

const std::vector<Scanner>& scanners() {
    static const std::vector<Scanner> usable = [] {
        std::vector<Scanner> list;
#if defined(__x86_64__)
        if (__builtin_cpu_supports("avx512f")) list.push_back(scanner<Avx512Scans>("avx512"));
        if (__builtin_cpu_supports("avx2")) list.push_back(scanner<Avx2Scans>("avx2"));
#endif
        list.push_back(scanner<PortableScans>("portable"));
        return list;
    }();
    return usable;
}

}  // namespace zconvex::lattice
