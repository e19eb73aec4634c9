#include "lattice/orbits.hpp"

namespace zconvex::lattice {

std::vector<int64_t> orbit_sizes(std::span<const int64_t> entries, size_t width,
                                 const std::vector<SignedPermutation>& generators, const Resources& resources) {
    Rows<int64_t> seen{width};
    seen.entries.reserve(entries.size());
    OrbitCollector<int64_t> orbits(seen, width, true, generators, entries.size() / width);
    std::vector<int64_t> sizes;
    for (size_t at = 0; at < entries.size(); at += width) {
        sizes.push_back(static_cast<int64_t>(orbits.add(&entries[at], [&] { resources.check_time(); })));
    }
    return sizes;
}

}  // namespace zconvex::lattice
