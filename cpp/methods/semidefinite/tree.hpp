#pragma once

#include <condition_variable>

#include "methods/semidefinite/visit.hpp"

namespace zconvex::semidefinite {

inline constexpr int most_vertices = 8000;  // The matrix that is factorised then takes 256 MB.

// Branch and bound on one sign program, the lowest estimate first.
class Tree {
public:
    // Of the points that agree with `merges`.
    Tree(SignProgram program, const Merges& merges, uint64_t seed);

    // Until the end, a stop, or the first visit that ends after so many seconds. A node that is cut short stays open.
    void advance(double seconds, int threads, Stop& stop);

    bool is_finished() const { return open_.empty(); }
    Wide bound() const;            // On the points within the cutoff; just above it if there are none.
    bool has_basic_bound() const;  // Or has tried long enough.
    int64_t nodes() const { return nodes_; }
    double nodes_to_come() const;  // A guess.

    const SignProgram& program() const { return program_; }
    Incumbent& incumbent() { return incumbent_; }

    // Others may work on the open nodes. `close` hears of their bounds, by place, and of the nodes that it took them.
    const std::vector<Node>& open_nodes() const { return open_; }
    void close(const std::vector<std::pair<size_t, Wide>>& bounds, int64_t nodes);

private:
    void work(double seconds, Stop& stop);
    void file(std::vector<Node>& own, const std::vector<Node>& rest);
    void push(Node node);
    Node pop();

    const SignProgram program_;
    Incumbent incumbent_;
    const uint64_t seed_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Node> open_;  // A heap.
    size_t bytes_ = 0;
    int busy_ = 0;
    int64_t nodes_ = 1;
    uint64_t visits_ = 0;
    double gains_ = 2, branchings_ = 4;  // In mean pulls. They begin with a guess.
};

}  // namespace zconvex::semidefinite
