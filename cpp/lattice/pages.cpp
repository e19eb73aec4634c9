#include "lattice/pages.hpp"

#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif
#if defined(__GLIBC__)
#include <malloc.h>
#endif

namespace zconvex::lattice {

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#if defined(MADV_HUGEPAGE)
    if (std::align(huge_page, huge_page, memory, bytes) != nullptr)
        madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

Pages allocate_pages(size_t bytes) {
    const size_t alignment = bytes >= huge_page ? huge_page : 64;
    bytes = bytes == 0 ? alignment : (bytes + alignment - 1) / alignment * alignment;
    Pages pages(std::aligned_alloc(alignment, bytes));
    if (!pages) throw std::bad_alloc();
    prefer_huge_pages(pages.get(), bytes);
    return pages;
}

void release_free_memory() {
#if defined(__GLIBC__)
    malloc_trim(0);
#endif
}

}  // namespace zconvex::lattice
