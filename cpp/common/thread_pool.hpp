#pragma once

#include <pthread.h>

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <vector>

#include "common/stop.hpp"

namespace zconvex {

// Threads that stay ready between jobs, since the Graver engine hands out thousands of jobs shorter than a thread's
// start.
class ThreadPool {
public:
    // An exception in a job requests `stop`. The calling thread keeps asking `stop` while it waits for the others,
    // since only it can hear Ctrl-C.
    ThreadPool(int size, Stop& stop) : size_(size), stop_(stop) {}
    ThreadPool(const ThreadPool&) = delete;
    ThreadPool& operator=(const ThreadPool&) = delete;
    ~ThreadPool();

    int size() const { return size_; }

    // Runs work(0) here, and work(i) on each helper that wakes before that returns. So `work` must draw its tasks from
    // a shared queue until none is left. The first exception on any thread is thrown again here.
    void share(const std::function<void(int)>& work);

    // Calls task(0) .. task(count - 1), each once, in any order.
    void for_each(size_t count, const std::function<void(size_t)>& task);

private:
    bool add_helper();
    void serve(int member);
    void attempt(const std::function<void(int)>& work, int member);

    int size_;
    Stop& stop_;
    std::vector<pthread_t> helpers_;
    std::atomic<int> members_ = 1;  // The helpers number themselves as they start.
    std::mutex mutex_;
    std::condition_variable posted_;
    std::condition_variable finished_;
    const std::function<void(int)>* work_ = nullptr;
    std::atomic<uint64_t> jobs_ = 0;
    std::atomic<int> busy_ = 0;
    bool closing_ = false;
    std::exception_ptr failure_;
};

// Calls work(0) .. work(threads - 1), each once, on a pool of that many threads.
void run_on_threads(int threads, Stop& stop, const std::function<void(int)>& work);

}  // namespace zconvex
