#pragma once

#include "methods/tangents/program.hpp"

namespace zconvex::tangents {

// Narrows the variables' ranges by what each row implies. No point of the program is lost, whatever the rounding.
class Propagation {
public:
    struct Change {
        int variable;
        double lower;  // Before it.
        double upper;
    };

    // The rows and their limits must outlive it.
    Propagation(const Program& program, Ranges ranges);

    // Both return false if no point is left. The ranges are then good only for `undo`.
    bool run_on_all_rows();
    bool restrict(int variable, double lower, double upper);

    void pass_over_rows_longer_than(size_t length) { longest_row_ = length; }

    const Ranges& ranges() const { return ranges_; }
    const std::vector<Change>& trail() const { return trail_; }
    void undo(size_t length_of_trail);
    int64_t work() const { return work_; }

private:
    bool run(int64_t most_work);
    bool visit(int row, int way);
    bool narrow(int variable, int way, double end);
    void enqueue(int row);

    const Program& program_;
    Lines columns_;
    Ranges ranges_;
    std::vector<Change> trail_;
    std::vector<int> queue_;
    std::vector<uint8_t> is_queued_;
    size_t longest_row_ = SIZE_MAX;
    int64_t work_ = 0;
};

}  // namespace zconvex::tangents
