#pragma once

#include <functional>

#include "common/stop.hpp"

namespace zconvex {

// Runs work(0) on the calling thread and work(1) .. work(threads - 1) on new ones, and waits for all.
// An exception in one requests `stop` and is thrown again here.
void run_on_threads(int threads, Stop& stop, const std::function<void(int)>& work);

}  // namespace zconvex
