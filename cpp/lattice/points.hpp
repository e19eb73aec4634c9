#pragma once

#include <cstdint>
#include <vector>

#include "common/stop.hpp"

namespace zconvex::lattice {

// Lists the integer points of a box that keep some rows, depth first, narrowing the box by each row as it goes. It can
// be stopped and taken up again. Within the box, the sizes of a row's terms and limits must add up to less than 2^62.
class PointLister {
public:
    struct Row {
        std::vector<std::pair<int, int64_t>> entries;
        int64_t lower;
        int64_t upper;
    };

    PointLister(std::vector<Row> rows, std::vector<int64_t> lower, std::vector<int64_t> upper);

    // Returns whether the list is complete. It also stops once it holds so many points.
    bool run(Stop& stop, size_t most_points);

    size_t count() const { return count_; }
    size_t width() const { return lower_.size(); }
    int64_t nodes() const { return nodes_; }
    std::vector<int64_t> take_points() { return std::move(points_); }

private:
    struct Change {
        int variable;
        int64_t lower;  // Before it.
        int64_t upper;
    };
    // The values of a variable that are yet to be tried.
    struct Choice {
        int variable;
        int64_t next;
        int64_t last;
        int64_t step;
        size_t trail_length;
    };

    void set_range(int variable, int64_t lower, int64_t upper);
    void narrow(int variable, int64_t lower, int64_t upper);
    bool propagate();
    bool visit(int row);
    void descend();
    Choice values_of(int variable) const;

    std::vector<Row> rows_;
    std::vector<std::vector<std::pair<int, int64_t>>> columns_;
    std::vector<int64_t> lower_;
    std::vector<int64_t> upper_;
    std::vector<int64_t> least_;  // By row, within the box.
    std::vector<int64_t> most_;
    std::vector<Change> trail_;
    std::vector<Choice> choices_;
    std::vector<int> queue_;
    std::vector<uint8_t> is_queued_;
    std::vector<int64_t> points_;
    size_t count_ = 0;
    int64_t nodes_ = 0;
    int64_t work_ = 0;
};

}  // namespace zconvex::lattice
