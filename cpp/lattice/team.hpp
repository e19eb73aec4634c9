#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace zconvex::lattice {

// Threads that stay ready between jobs, since a completion hands out thousands of jobs shorter than a thread's start.
class Team {
public:
    explicit Team(int size) : size_(size) {}
    Team(const Team&) = delete;
    Team& operator=(const Team&) = delete;
    ~Team();

    int size() const { return size_; }

    // Runs work(0) here, and work(i) on each helper that wakes before that returns. So `work` must draw its tasks from
    // a shared queue until none is left. An exception on any thread is thrown again here.
    void share(const std::function<void(int)>& work);

    // Calls task(0) .. task(count - 1), each once, in any order.
    void for_each(size_t count, const std::function<void(size_t)>& task);

private:
    void serve(int member);
    void attempt(const std::function<void(int)>& work, int member);

    int size_;
    std::vector<std::thread> helpers_;
    std::mutex mutex_;
    std::condition_variable posted_;
    std::condition_variable finished_;
    const std::function<void(int)>* work_ = nullptr;
    std::atomic<uint64_t> jobs_ = 0;
    std::atomic<int> busy_ = 0;
    bool closing_ = false;
    std::exception_ptr failure_;
};

}  // namespace zconvex::lattice
