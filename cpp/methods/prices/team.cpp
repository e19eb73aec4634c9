#include "methods/prices/team.hpp"

#include <chrono>
#include <condition_variable>

#include "common/thread_pool.hpp"

namespace zconvex::prices {

namespace {

class SubtreeQueue {
public:
    bool is_wanted() const { return shortage_.load(std::memory_order_relaxed) > 0; }

    void give(Path path) {
        const std::lock_guard lock(mutex_);
        paths_.push_back(std::move(path));
        --shortage_;
        changed_.notify_one();
    }

    // Waits for one. There is none once no thread is at work.
    std::optional<Path> take(Stop& stop) {
        ++shortage_;
        while (true) {
            stop.check();
            std::unique_lock lock(mutex_);
            if (!paths_.empty()) {
                Path path = std::move(paths_.back());
                paths_.pop_back();
                ++busy_;
                return path;
            }
            if (busy_ == 0) return std::nullopt;
            changed_.wait_for(lock, std::chrono::milliseconds(10));
        }
    }

    void finish(Tree::Ending own) {
        const std::lock_guard lock(mutex_);
        --busy_;
        if (own != Tree::Ending::complete) ending = own;
        if (ending != Tree::Ending::complete) paths_.clear();
        changed_.notify_all();
    }

    Tree::Ending ending = Tree::Ending::complete;

private:
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Path> paths_{Path()};
    int busy_ = 0;
    std::atomic<int> shortage_ = -1;  // Threads that wait, less subtrees that do.
};

// Adds a tree's effort when it is left, in whatever way.
struct Counted {
    const Tree& tree;
    Effort& effort;
    std::mutex& mutex;

    ~Counted() {
        const std::lock_guard lock(mutex);
        effort = {effort.nodes + tree.nodes(), effort.work + tree.work()};
    }
};

}  // namespace

Tree::Ending search_together(const Quest& quest, Collector& collector, Pseudocosts& pseudocosts, int threads,
                             Stop& stop, Effort& effort) {
    std::mutex counting;
    if (threads == 1) {
        Tree tree(quest, quest.program, collector, pseudocosts, stop);
        const Counted counted{tree, effort, counting};
        return tree.search();
    }
    std::vector<FloatProgram> programs(threads, quest.program);
    for (FloatProgram& program : programs) std::ranges::for_each(program.curves, &Curve::own_cache);
    std::vector<Pseudocosts> learnt(threads - 1, pseudocosts);
    SubtreeQueue queue;
    const Tree::Sharing sharing{[&] { return queue.is_wanted(); }, [&](Path path) { queue.give(std::move(path)); }};
    run_on_threads(threads, stop, [&](int thread) {
        Tree tree(quest, programs[thread], collector, thread == 0 ? pseudocosts : learnt[thread - 1], stop);
        const Counted counted{tree, effort, counting};
        while (const std::optional<Path> path = queue.take(stop)) queue.finish(tree.search(*path, &sharing));
    });
    return queue.ending;
}

}  // namespace zconvex::prices
