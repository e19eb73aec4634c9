#include "common/thread_pool.hpp"

#include <chrono>
#include <thread>
#include <utility>

namespace zconvex {

namespace {

// What Linux gives. A std::thread gets 512 kB on macOS, less than an enumeration in 300 dimensions needs.
constexpr size_t stack_bytes = size_t{8} << 20;

// Waking a sleeping thread takes longer than most gaps between jobs.
template <class Condition>
void spin_briefly_until(const Condition& condition) {
    const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(2);
    while (!condition() && std::chrono::steady_clock::now() < end) std::this_thread::yield();
}

}  // namespace

ThreadPool::~ThreadPool() {
    {
        const std::lock_guard lock(mutex_);
        closing_ = true;
        ++jobs_;
    }
    posted_.notify_all();
    for (const pthread_t helper : helpers_) pthread_join(helper, nullptr);
}

bool ThreadPool::add_helper() {
    const auto start = [](void* address) -> void* {
        auto* pool = static_cast<ThreadPool*>(address);
        pool->serve(pool->members_++);
        return nullptr;
    };
    pthread_t& helper = helpers_.emplace_back();
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes);
    const bool started = pthread_create(&helper, &attributes, start, this) == 0;
    pthread_attr_destroy(&attributes);
    if (!started) helpers_.pop_back();
    return started;
}

void ThreadPool::share(const std::function<void(int)>& work) {
    for (int member = static_cast<int>(helpers_.size()) + 1; member < size_; ++member) {
        if (!add_helper()) size_ = member;  // The system has no more threads to give.
    }
    std::unique_lock lock(mutex_);
    work_ = &work;
    ++jobs_;
    lock.unlock();
    posted_.notify_all();
    attempt(work, 0);
    lock.lock();
    work_ = nullptr;
    lock.unlock();
    spin_briefly_until([this] { return busy_ == 0; });
    lock.lock();
    while (!finished_.wait_for(lock, std::chrono::milliseconds(20), [this] { return busy_ == 0; })) {
        lock.unlock();
        attempt([this](int /*member*/) { stop_.requested(); }, 0);
        lock.lock();
    }
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::for_each(size_t count, const std::function<void(size_t)>& task) {
    std::atomic<size_t> next = 0;
    const auto work = [&](int /*member*/) {
        for (size_t i = next++; i < count; i = next++) task(i);
    };
    count > 1 && size_ > 1 ? share(work) : work(0);
}

void ThreadPool::attempt(const std::function<void(int)>& work, int member) {
    try {
        work(member);
    } catch (...) {
        const std::lock_guard lock(mutex_);
        if (!failure_) failure_ = std::current_exception();
        stop_.request();
    }
}

void ThreadPool::serve(int member) {
    for (uint64_t seen = 0;;) {
        spin_briefly_until([&] { return jobs_ != seen; });
        std::unique_lock lock(mutex_);
        posted_.wait(lock, [&] { return jobs_ != seen; });
        if (closing_) return;
        seen = jobs_;
        const auto* work = work_;
        if (work == nullptr) continue;
        ++busy_;
        lock.unlock();
        attempt(*work, member);
        lock.lock();
        --busy_;
        finished_.notify_one();
    }
}

void run_on_threads(int threads, Stop& stop, const std::function<void(int)>& work) {
    ThreadPool(threads, stop).for_each(threads, [&](size_t index) { work(static_cast<int>(index)); });
}

}  // namespace zconvex
