#pragma once

#include <vector>

#include "lattice/archive.hpp"
#include "lattice/completion.hpp"
#include "lattice/layout.hpp"

namespace zconvex::lattice {

// Computes the conformally minimal nonzero vectors of a lattice within ranges. A run can be stopped and taken up again.
class Engine {
public:
    // The lattice is the integer kernel of `matrix` if `is_kernel`, and the span of its rows otherwise.
    Engine(Matrix matrix, bool is_kernel, std::vector<Range> ranges, Settings settings);

    // Runs to the end, or throws Stopped.
    void run(Resources& resources);

    // An unfinished Hermite form and the cycles of a network are not saved, but made afresh.
    void save(const ByteSink& sink) const { write_completions(completions_, sink); }
    // The bytes must have been saved for the same lattice and ranges.
    void load(std::span<const uint8_t> bytes);

    // The vectors found, laid out. If the run has not ended, only a share that can be handed over promptly.
    AnyRows take_vectors(ThreadPool& pool);

private:
    void plan(const Resources& resources);
    size_t complete(Resources& resources);

    Matrix matrix_;
    bool is_kernel_;
    std::vector<Range> ranges_;
    Settings settings_;
    bool planned_ = false;
    bool finished_ = false;
    std::vector<Completion> completions_;
    Part cycles_;
};

}  // namespace zconvex::lattice
