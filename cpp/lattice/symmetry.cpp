#include "lattice/symmetry.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "common/disjoint_sets.hpp"
#include "lattice/projector.hpp"

namespace zconvex::lattice {

namespace {

Colours edges_by_projector(const Summand& lattice, const Resources& resources) {
    const size_t width = lattice.columns.size();
    const auto projector = projector_modulo_prime(lattice.basis, width, resources);
    Colours edges(4 * width * width);
    for (size_t a = 0; a < 2 * width; ++a) {
        for (size_t b = 0; b < 2 * width; ++b) {
            const uint64_t entry = projector[a / 2 * width + b / 2];
            edges[a * 2 * width + b] = a % 2 == b % 2 || entry == 0 ? entry : projector_prime - entry;
        }
    }
    return edges;
}

Colours edges_by_orbits(const std::vector<size_t>& columns, const std::vector<SignedPermutation>& generators,
                        const Resources& resources) {
    const size_t size = 2 * generators[0].sources.size();
    DisjointSets orbits(size * size);
    for (size_t edge = 0; edge < size * size; ++edge) orbits.join(edge, (edge / size ^ 1) * size + (edge % size ^ 1));
    for (const auto& generator : generators) {
        resources.check_time();
        const auto image = [&](size_t vertex) {
            return (2 * generator.sources[vertex / 2] + vertex % 2) ^ (generator.signs[vertex / 2] < 0 ? 1 : 0);
        };
        for (size_t a = 0; a < size; ++a) {
            for (size_t b = 0; b < size; ++b) orbits.join(a * size + b, image(a) * size + image(b));
        }
    }
    Colours edges;
    for (size_t a = 0; a < 2 * columns.size(); ++a) {
        for (size_t b = 0; b < 2 * columns.size(); ++b) {
            edges.push_back(orbits.root((2 * columns[a / 2] + a % 2) * size + 2 * columns[b / 2] + b % 2));
        }
    }
    return edges;
}

// In coordinates where column j stands at places[j].
SignedPermutation on_columns(const Permutation& vertices, const std::vector<size_t>& places) {
    SignedPermutation map{std::vector<uint32_t>(places.size()), std::vector<int8_t>(places.size())};
    for (size_t j = 0; j < places.size(); ++j) {
        map.sources[places[j]] = places[vertices[2 * j] / 2];
        map.signs[places[j]] = vertices[2 * j] % 2 == 0 ? 1 : -1;
    }
    return map;
}

std::vector<size_t> same_places(size_t width) {
    std::vector<size_t> places(width);
    std::iota(places.begin(), places.end(), 0);
    return places;
}

// For each vertex a number from 2 up, equal just where the range is the same as seen from that side.
std::vector<size_t> labels_of(const std::vector<Range>& ranges) {
    std::map<std::pair<Integer, Integer>, size_t> numbers;
    std::vector<size_t> labels;
    for (const Range& range : ranges) {
        labels.push_back(numbers.try_emplace({range.below, range.above}, numbers.size() + 2).first->second);
        labels.push_back(numbers.try_emplace({range.above, range.below}, numbers.size() + 2).first->second);
    }
    return labels;
}

// Expanding an orbit costs a lookup per generator and vector. A few random elements nearly always generate a large
// group or most of it, and any subgroup is sound.
void thin_out(std::vector<Permutation>& generators, size_t count) {
    if (generators.size() <= count) return;
    uint64_t random = 0;
    for (size_t round = 0; round < 16 * generators.size(); ++round) {
        const size_t changed = round % generators.size();
        random = scramble(random);
        const Permutation& factor = generators[(changed + 1 + random % (generators.size() - 1)) % generators.size()];
        for (auto& image : generators[changed]) image = factor[image];
    }
    generators.resize(count);
}

}  // namespace

Symmetries::Symmetries(Summand lattice, const std::vector<SignedPermutation>& given, const Resources& resources)
    : lattice_(std::move(lattice)),
      edges_(given.empty() || given[0].sources.size() > most_columns
                 ? edges_by_projector(lattice_, resources)
                 : edges_by_orbits(lattice_.columns, given, resources)) {
    const size_t size = 2 * lattice_.columns.size();
    for (size_t a = 0; a < size; ++a) {
        for (size_t b = 0; b < size; ++b) {
            uint64_t& colour = edges_[a * size + b];
            colour = scramble(4 * colour + (a == b ? 1 : a / 2 == b / 2 ? 2 : 0));
        }
    }
}

Group Symmetries::keeping(const std::vector<size_t>& labels, const Resources& resources) const {
    const auto places = same_places(lattice_.columns.size());
    const auto is_sound = [&](const Permutation& vertices) {
        for (size_t a = 0; a < vertices.size(); ++a) {
            if (labels[vertices[a]] != labels[a] || (vertices[a] ^ 1) != vertices[a ^ 1]) return false;
        }
        // A map of finite order that takes a lattice into itself takes it onto itself.
        const SignedPermutation map = on_columns(vertices, places);
        return std::ranges::all_of(lattice_.basis, [&](const Vector& row) {
            resources.check_time();
            Vector image(row.size());
            map.apply(row.data(), image.data());
            return contains(lattice_.basis, std::move(image));
        });
    };
    return automorphisms(edges_, Colours(labels.begin(), labels.end()), is_sound, resources);
}

std::vector<SignedPermutation> Symmetries::generators(const std::vector<Range>& ranges,
                                                      const Resources& resources) const {
    std::vector<SignedPermutation> maps;
    for (const auto& vertices : keeping(labels_of(ranges), resources).generators) {
        maps.push_back(on_columns(vertices, same_places(ranges.size())));
    }
    return maps;
}

std::vector<SignedPermutation> Symmetries::for_step(const std::vector<size_t>& columns,
                                                    const std::vector<Range>& ranges, size_t lifted,
                                                    const Resources& resources) const {
    const auto by_place = labels_of(ranges);
    std::vector<size_t> places;
    std::vector<size_t> labels;
    for (const size_t column : lattice_.columns) {
        const size_t place = std::ranges::find(columns, column) - columns.begin();
        places.push_back(place);
        labels.push_back(place < lifted ? by_place[2 * place] : place == lifted ? 1 : 0);
        labels.push_back(place < lifted ? by_place[2 * place + 1] : 0);
    }
    Group group = keeping(labels, resources);
    thin_out(group.generators, group.order > 300 ? 2 : group.order > 30 ? 3 : 5);
    std::vector<SignedPermutation> maps;
    maps.reserve(group.generators.size());
    for (const auto& vertices : group.generators) maps.push_back(on_columns(vertices, places));
    return maps;
}

bool Symmetries::move_a_column(const Resources& resources) const {
    return keeping(std::vector<size_t>(2 * lattice_.columns.size()), resources).order > 2;
}

std::vector<SignedPermutation> find_symmetries(const Matrix& hermite, const std::vector<Range>& ranges,
                                               const Resources& resources) {
    if (hermite.empty() || ranges.size() > Symmetries::most_columns) return {};
    return Symmetries({same_places(ranges.size()), hermite}, {}, resources).generators(ranges, resources);
}

}  // namespace zconvex::lattice
