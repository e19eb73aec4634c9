#include "lattice/pages.hpp"

#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif
#if defined(__GLIBC__)
#include <malloc.h>
#endif

namespace zconvex::lattice {

Pages allocate_pages(size_t bytes) {
    const size_t alignment = bytes >= kHugePage ? kHugePage : 64;
    bytes = bytes == 0 ? alignment : (bytes + alignment - 1) / alignment * alignment;
    Pages pages(std::aligned_alloc(alignment, bytes));
    if (!pages) throw std::bad_alloc();
#if defined(MADV_HUGEPAGE)
    if (alignment == kHugePage) madvise(pages.get(), bytes, MADV_HUGEPAGE);
#endif
    return pages;
}

void release_free_memory() {
#if defined(__GLIBC__)
    malloc_trim(0);
#endif
}

}  // namespace zconvex::lattice
