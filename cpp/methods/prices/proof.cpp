#include "methods/prices/proof.hpp"

namespace zconvex::prices {

namespace {

Proof attempt(Root& root, const std::vector<Integer>& best, Fineness fineness, size_t most_prices, Stop& stop) {
    Proof proof;
    const State state = root.solve(best, fineness, stop);
    const Frame& frame = root.frame();
    if (state == State::finished && frame.fit == Frame::Fit::empty) return {State::finished, {}, {}, {}, {{}}};
    proof.state = state;
    if (state != State::going && state != State::finished) return proof;
    const FloatProgram& program = root.program();
    const Prices at_the_root(root.start().prices.begin() + program.n, root.start().prices.end());
    for (int k = program.n; k < program.size(); ++k) proof.steps.push_back(frame.grids[k].step);
    if (state == State::finished) {
        proof.nodes.push_back({at_the_root, {}});
        return proof;
    }
    for (const Wall& wall : frame.walls) {
        proof.walls.push_back({wall.coordinate, wall.way, frame.grids[wall.coordinate].at(frame.place_of(wall))});
    }
    if (!frame.walls.empty()) proof.against_walls.push_back(at_the_root);
    proof.state = State::unconfined;
    if (!root.is_confined(stop, &proof.against_walls)) return proof;

    const auto record = [&](std::span<const double> prices, const Split* split) {
        if ((proof.nodes.size() + 1) * (prices.size() + 4) > most_prices) throw Stopped(Stopped::Cause::memory);
        Proof::Node& node = proof.nodes.emplace_back(Proof::Node{{prices.begin(), prices.end()}, {}});
        if (split == nullptr) return;
        const int k = split->coordinate;
        node.split = {k, split->side == 0 ? 1 : -1, frame.grids[k].at(split->last + split->side)};
    };
    const Quest quest{
        program, root.start(), std::vector<double>(program.n), root.unit(), {.limit = HUGE_VAL, .record = record}};
    Pseudocosts pseudocosts(program.size());
    Tree tree(quest, program, root.incumbent(), pseudocosts, stop);
    proof.state = tree.search() == Tree::Ending::complete ? State::finished : State::imprecise;
    return proof;
}

}  // namespace

Proof proof_of(canonical::Program program, const std::vector<Integer>& best, double unit, size_t most_prices,
               Stop& stop) {
    try {
        Root root(std::move(program), {.unit = unit});
        Proof proof = attempt(root, best, Fineness::coarse, most_prices, stop);
        if (proof.state == State::imprecise && root.frame().has_coarse_grids) {
            proof = attempt(root, best, Fineness::fine, most_prices, stop);
        }
        return proof;
    } catch (const Stopped&) {
        return {};
    }
}

}  // namespace zconvex::prices
