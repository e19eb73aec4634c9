#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace zconvex::lattice {

constexpr size_t huge_page = size_t{1} << 21;

struct FreePages {
    void operator()(void* pages) const { std::free(pages); }
};
using Pages = std::unique_ptr<void, FreePages>;

// Asks for huge pages where the system offers them. They spare most page faults and address translations.
void prefer_huge_pages(void* memory, size_t bytes);

// Uninitialised memory, aligned to a cache line. Large amounts come in huge pages.
Pages allocate_pages(size_t bytes);

// Hands freed memory back to the system.
void release_free_memory();

}  // namespace zconvex::lattice
