#include "lattice/automorphisms.hpp"

#include <algorithm>
#include <numeric>

#include "common/disjoint_sets.hpp"

namespace zconvex::lattice {

namespace {

class Search {
public:
    Search(const Colours& edges, size_t size, const std::function<bool(const Permutation&)>& is_sound,
           const Resources& resources)
        : edges_(edges), size_(size), is_sound_(is_sound), resources_(resources) {}

    // Fixes vertices one by one until all are told apart. Then, from the last back to the first, looks for maps that
    // keep the earlier ones and move this one to somewhere new.
    Group run(Colours vertices) {
        Group group;
        DisjointSets orbits(size_);
        for (auto& colour : vertices) colour = scramble(colour);
        path_.push_back(refine(std::move(vertices)));
        while (!is_discrete(path_.back()) && work_left_ > 0)
            path_.push_back(fix(path_.back(), first_in_cell(path_.back())));
        for (size_t depth = is_discrete(path_.back()) ? path_.size() - 1 : 0; depth-- > 0;) {
            const Node& node = path_[depth];
            const size_t fixed = first_in_cell(node);
            std::vector<size_t> tried{fixed};
            for (size_t image = 0; image < size_ && work_left_ > 0; ++image) {
                const auto is_alike = [&](size_t other) { return orbits.root(other) == orbits.root(image); };
                if (node.colours[image] != node.colours[fixed] || std::ranges::any_of(tried, is_alike)) continue;
                tried.push_back(image);
                if (!extend(fix(node, image), depth + 1)) continue;
                for (size_t vertex = 0; vertex < size_; ++vertex) orbits.join(vertex, found_[vertex]);
                group.generators.push_back(found_);
            }
            size_t orbit = 0;
            for (size_t vertex = 0; vertex < size_; ++vertex)
                orbit += orbits.root(vertex) == orbits.root(fixed) ? 1 : 0;
            group.order *= static_cast<double>(orbit);
        }
        return group;
    }

private:
    struct Node {
        Colours colours;
        Colours sorted;
    };

    static bool is_discrete(const Node& node) { return std::ranges::adjacent_find(node.sorted) == node.sorted.end(); }
    // The cell to split is named by its colour, so that all paths choose alike.
    static uint64_t cell(const Node& node) { return *std::ranges::adjacent_find(node.sorted); }
    static size_t first_in_cell(const Node& node) {
        return std::ranges::find(node.colours, cell(node)) - node.colours.begin();
    }

    Node refine(Colours colours) {
        for (size_t cells = 0;;) {
            resources_.check_time();
            Colours sorted = colours;
            std::ranges::sort(sorted);
            size_t count = 1;
            for (size_t i = 1; i < size_; ++i) count += sorted[i] != sorted[i - 1] ? 1 : 0;
            if (count <= cells || count == size_) return {std::move(colours), std::move(sorted)};
            cells = count;
            for (size_t a = 0; a < size_; ++a) {
                sorted[a] =
                    scramble(std::inner_product(colours.begin(), colours.end(), &edges_[a * size_], colours[a]));
            }
            colours = std::move(sorted);
            work_left_ -= static_cast<int64_t>(size_ * (size_ + 100));
        }
    }

    Node fix(const Node& node, size_t vertex) {
        Colours colours = node.colours;
        for (size_t a = 0; a < size_; ++a) colours[a] = scramble(colours[a] + edges_[a * size_ + vertex]);
        colours[vertex] = scramble(colours[vertex]);
        return refine(std::move(colours));
    }

    // Looks below `node` for a leaf that matches the first path's.
    bool extend(const Node& node, size_t depth) {
        if (node.sorted != path_[depth].sorted) return false;
        if (depth + 1 == path_.size()) {
            Permutation by_rank(size_);
            const auto rank = [&](uint64_t colour) {
                return std::ranges::lower_bound(node.sorted, colour) - node.sorted.begin();
            };
            for (size_t vertex = 0; vertex < size_; ++vertex) by_rank[rank(node.colours[vertex])] = vertex;
            found_.resize(size_);
            for (size_t vertex = 0; vertex < size_; ++vertex)
                found_[vertex] = by_rank[rank(path_[depth].colours[vertex])];
            if (is_sound_(found_)) return true;
            work_left_ -= most_work / 200;
            return false;
        }
        const uint64_t colour = cell(node);
        for (size_t vertex = 0; vertex < size_ && work_left_ > 0; ++vertex) {
            if (node.colours[vertex] == colour && extend(fix(node, vertex), depth + 1)) return true;
        }
        return false;
    }

    static constexpr int64_t most_work = 100'000'000;  // Multiplications.

    const Colours& edges_;
    size_t size_;
    const std::function<bool(const Permutation&)>& is_sound_;
    const Resources& resources_;
    std::vector<Node> path_;
    Permutation found_;
    int64_t work_left_ = most_work;
};

}  // namespace

Group automorphisms(const Colours& edges, Colours vertices, const std::function<bool(const Permutation&)>& is_sound,
                    const Resources& resources) {
    Search search(edges, vertices.size(), is_sound, resources);
    return search.run(std::move(vertices));
}

}  // namespace zconvex::lattice
