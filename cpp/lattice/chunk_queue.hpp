#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <utility>
#include <vector>

namespace zconvex::lattice {

// Hands out 0 .. count - 1 in chunks. Each thread has a stretch of its own, so that neighbours mostly share a cache,
// and helps with the others' when that is done.
class ChunkQueue {
public:
    explicit ChunkQueue(size_t threads) : stretches_(threads) {}

    void reset(size_t count, size_t threads) {
        used_ = threads;
        for (size_t i = 0; i < threads; ++i) {
            stretches_[i].next.store(count * i / threads, std::memory_order_relaxed);
            stretches_[i].end = count * (i + 1) / threads;
        }
    }

    // Empty when all is taken. Chunks shrink towards the end of a stretch, so that the threads finish together.
    std::pair<size_t, size_t> take(size_t thread, size_t most) {
        for (size_t i = 0; i < used_; ++i) {
            Stretch& stretch = stretches_[thread + i < used_ ? thread + i : thread + i - used_];
            const size_t next = stretch.next;
            if (next >= stretch.end) continue;
            const size_t size = used_ == 1 ? most : std::clamp<size_t>((stretch.end - next) / 4, 1, most);
            const size_t first = stretch.next.fetch_add(size);
            if (first < stretch.end) return {first, std::min(first + size, stretch.end)};
        }
        return {};
    }

    // SIZE_MAX if there is none.
    size_t first_not_taken() const {
        for (size_t i = 0; i < used_; ++i) {
            if (stretches_[i].next < stretches_[i].end) return stretches_[i].next;
        }
        return SIZE_MAX;
    }

private:
    struct alignas(128) Stretch {
        std::atomic<size_t> next = 0;
        size_t end = 0;
    };

    std::vector<Stretch> stretches_;
    size_t used_ = 0;
};

}  // namespace zconvex::lattice
