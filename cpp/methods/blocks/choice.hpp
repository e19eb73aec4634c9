#pragma once

#include <map>
#include <mutex>

#include "methods/blocks/ascent.hpp"

namespace zconvex::blocks {

// What is left of a block within some radius of its least cost: its points or, if those are too many, a box.
struct Options {
    struct Option {
        std::vector<double> z;
        std::vector<double> use;
        Estimate cost;     // Without the charges.
        double least_net;  // With them.
    };

    std::vector<Option> points;
    std::optional<Box> box;
};

// The program of choosing one option for each block, so that the shared rows hold. Each block starts at its cheapest
// point, and a variable counts the blocks that take some other one. Blocks whose options differ alike from their start
// share those variables.
class Choice final : public Collector {
public:
    // The last blocks are the shared rows, which have no options. All must outlive it.
    Choice(const std::vector<Block>& blocks, const std::vector<Options>& options, const Priced& priced, size_t totals,
           double radius, Root& root);

    Tree::Ending search(const Goal& goal, int threads, Stop& stop, Effort& effort);

    void offer(const std::vector<double>& z) override;
    double limit() const override { return incumbent_.limit(); }
    int64_t improvements() const override { return incumbent_.improvements(); }
    bool accepts_as_a_tie(double bound, double doubt) override { return incumbent_.accepts_as_a_tie(bound, doubt); }

private:
    struct Member {
        const Block* block;
        std::vector<const Options::Option*> others;
    };
    struct Kind {
        std::vector<Member> members;
        std::vector<std::vector<double>> changes;  // Of the use, by other option.
        std::vector<double> costs;                 // Rounded down.
        double count = 0;
        int first = 0;  // Its first variable.
    };

    void add_points(const Block& block, std::vector<const Options::Option*> points);
    void add_variables();
    std::vector<std::vector<Entry>> entries_of_uses() const;
    void add_rows(const std::vector<double>& prices);

    const std::vector<Block>& blocks_;
    Incumbent& incumbent_;
    double unit_;
    size_t rows_;
    std::vector<double> start_;  // The point of the frame at which all variables here are 0.
    std::vector<double> use_;    // At that point.
    EstimateSum cost_;
    std::vector<Kind> kinds_;
    std::map<std::vector<double>, size_t> kinds_by_changes_;
    std::vector<std::pair<const Block*, const Box*>> unlisted_;
    std::vector<int> sources_;  // The variable of the frame for each of the first here, which are of unlisted blocks.
    std::mutex mutex_;
    FloatProgram program_;
    std::vector<double> row_prices_;
};

}  // namespace zconvex::blocks
