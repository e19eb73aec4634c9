#include "methods/semidefinite/tree.hpp"

#include <algorithm>
#include <cmath>

#include "common/thread_pool.hpp"

namespace zconvex::semidefinite {
namespace {

// Of the open nodes. Beyond this the tree goes depth first, and keeps few more than it has.
constexpr size_t most_bytes = size_t{512} << 20;
// What all threads together may use in their visits, and what each needs.
constexpr double most_working_bytes = 1 << 30, bytes_per_pair = 40;

bool is_later(const Node& a, const Node& b) { return to_double(a.bound) + a.hope > to_double(b.bound) + b.hope; }

size_t bytes_of(const Node& node) {
    const Heritage& heritage = *node.heritage;
    return sizeof node + sizeof(Literal) * heritage.merges.images.size() +
           (heritage.iterate ? heritage.iterate->bytes() : 0);
}

// Nothing if it was cut short.
std::optional<std::vector<Node>> remains_of(const Node& node, Visitor& visitor) {
    try {
        visitor.stop.check();
        return node.bound > visitor.incumbent.cutoff() ? std::vector<Node>() : visitor.visit(node);
    } catch (const Stopped&) {
        return std::nullopt;
    }
}

}  // namespace

Tree::Tree(SignProgram program, const Merges& merges, uint64_t seed)
    : program_(std::move(program)), incumbent_(program_), seed_(seed) {
    Node root{std::make_shared<Heritage>(Heritage{merges, {}})};
    root.bound = incumbent_.rounded_up(program_.constant - program_.total_weight());
    push(std::move(root));
}

void Tree::push(Node node) {
    bytes_ += bytes_of(node);
    open_.push_back(std::move(node));
    std::ranges::push_heap(open_, is_later);
}

Node Tree::pop() {
    std::ranges::pop_heap(open_, is_later);
    Node node = std::move(open_.back());
    open_.pop_back();
    bytes_ -= bytes_of(node);
    return node;
}

void Tree::advance(double seconds, int threads, Stop& stop) {
    const double affordable = 1 + most_working_bytes / (bytes_per_pair * program_.n * program_.n);
    threads = nodes_ == 1 ? 1 : static_cast<int>(std::min<double>(threads, affordable));
    run_on_threads(threads, stop, [&](int /*thread*/) { work(seconds, stop); });
    close({}, 0);
}

// `stop` may call Python, so it is never asked under the lock.
void Tree::work(double seconds, Stop& stop) {
    std::unique_lock lock(mutex_);
    Visitor visitor{program_, incumbent_, Random(seed_, 0), stop};
    std::vector<Node> own;  // It works on the last.
    for (bool goes_on = true; goes_on && !(own.empty() && open_.empty() && busy_ == 0);) {
        if (own.empty() && open_.empty()) {
            changed_.wait_for(lock, std::chrono::milliseconds(10));
            lock.unlock();
            goes_on = !stop.requested() && stop.elapsed_seconds() < seconds;
            lock.lock();
            continue;
        }
        if (own.empty()) own.push_back(pop());
        visitor.random = Random(seed_, visits_++);  // So one thread repeats its course, wherever it pauses.
        ++busy_;
        lock.unlock();
        const auto rest = remains_of(own.back(), visitor);
        lock.lock();
        --busy_;
        if (rest) file(own, *rest);
        goes_on = rest && stop.elapsed_seconds() < seconds;
        changed_.notify_all();
    }
    for (Node& node : own) push(std::move(node));
    changed_.notify_all();
}

// Replaces the last of a thread's nodes by what remains of it. The thread dives while there is no point or no room.
void Tree::file(std::vector<Node>& own, const std::vector<Node>& rest) {
    if (const Node& old = own.back(); rest.size() == 2 && old.depth > 0) {
        gains_ += std::clamp((rest[0].estimate_above(old.bound) - old.hope) / old.pull, 0.0, 3.0);
        ++branchings_;
    }
    nodes_ += rest.size() == 2 ? 2 : 0;
    own.pop_back();
    own.insert(own.end(), rest.rbegin(), rest.rend());
    if (bytes_ > most_bytes) return;
    const auto shared_end = own.end() - (rest.empty() || incumbent_.has_cutoff() ? 0 : 1);
    std::for_each(own.begin(), shared_end, [&](Node& node) { push(std::move(node)); });
    own.erase(own.begin(), shared_end);
}

void Tree::close(const std::vector<std::pair<size_t, Wide>>& bounds, int64_t nodes) {
    nodes_ += nodes;
    for (const auto& [place, bound] : bounds) {
        Node& node = open_.at(place);
        if (bound <= node.bound) continue;
        node.hope = std::max(0.0, node.estimate_above(bound));
        node.bound = bound;
    }
    const Wide cutoff = incumbent_.cutoff();
    std::erase_if(open_, [&](const Node& node) { return node.bound > cutoff; });
    std::ranges::make_heap(open_, is_later);
    bytes_ = 0;
    for (const Node& node : open_) bytes_ += bytes_of(node);
}

Wide Tree::bound() const {
    Wide least = incumbent_.rounded_up(incumbent_.cutoff() + 1);
    for (const Node& node : open_) least = std::min(least, node.bound);
    return least;
}

bool Tree::has_basic_bound() const {
    return std::ranges::all_of(open_, [](const Node& node) { return node.stage == Node::Stage::beyond; });
}

double Tree::nodes_to_come() const {
    const Wide cutoff = incumbent_.cutoff();
    double total = 0;
    for (const Node& node : open_) {
        const double levels = -node.estimate_above(cutoff) / node.pull * branchings_ / gains_;
        total += std::exp2(std::clamp<double>(levels, 0, node.heritage->merges.count));
    }
    return total;
}

}  // namespace zconvex::semidefinite
