// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/workers.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::pscc::modem
{

workers::workers(double useful, int limit)
{
    const double most = limit > 0 ? limit : static_cast<int>(std::thread::hardware_concurrency());
    try {
        while (size() < std::min(std::ceil(useful), most)) {
            d_threads.emplace_back([this] { serve(); });
        }
    } catch (...) {
        stop();
        throw;
    }
}

void workers::run(std::size_t count, const std::function<void(std::size_t)>& task)
{
    std::unique_lock lock(d_mutex);
    d_task = &task;
    d_count = count;
    d_taken = d_done = 0;
    d_posted.notify_all();
    take_tasks(lock);
    d_finished.wait(lock, [this] { return d_done == d_count; });
    if (d_error) {
        std::rethrow_exception(std::exchange(d_error, nullptr));
    }
}

void workers::serve()
{
    std::unique_lock lock(d_mutex);
    while (!d_stopping) {
        take_tasks(lock);
        d_finished.notify_one();
        d_posted.wait(lock, [this] { return d_stopping || d_taken < d_count; });
    }
}

void workers::take_tasks(std::unique_lock<std::mutex>& lock)
{
    while (d_taken < d_count) {
        const std::size_t index = d_taken++;
        lock.unlock();
        try {
            (*d_task)(index);
            lock.lock();
        } catch (...) {
            lock.lock();
            d_error = std::current_exception();
        }
        ++d_done;
    }
}

void workers::stop()
{
    {
        const std::lock_guard lock(d_mutex);
        d_stopping = true;
    }
    d_posted.notify_all();
    for (std::thread& thread : d_threads) {
        thread.join();
    }
}

} // namespace gr::pscc::modem
