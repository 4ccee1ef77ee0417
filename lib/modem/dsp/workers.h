// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::pscc::modem
{

/// Threads that are kept between batches of tasks. The caller's own is one of them.
class workers
{
public:
    /// Takes as many threads as are `useful`, up to `limit`, or up to one a core if that is 0.
    workers(double useful, int limit);
    workers(const workers&) = delete;
    workers& operator=(const workers&) = delete;
    ~workers() { stop(); }

    int size() const { return static_cast<int>(d_threads.size()) + 1; }

    /// Calls `task` with each index below `count`, in any order, and waits for all of them.
    void run(std::size_t count, const std::function<void(std::size_t)>& task);

private:
    void serve();
    void take_tasks(std::unique_lock<std::mutex>& lock);
    void stop();

    std::mutex d_mutex;
    std::condition_variable d_posted;
    std::condition_variable d_finished;
    const std::function<void(std::size_t)>* d_task = nullptr;
    std::size_t d_count = 0;
    std::size_t d_taken = 0;
    std::size_t d_done = 0;
    std::exception_ptr d_error;
    bool d_stopping = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::pscc::modem
