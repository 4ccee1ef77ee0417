// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/batch.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <utility>
#include <vector>

namespace gr::pscc
{
namespace
{

thread_local const std::function<void()>* innermost_check = nullptr;

/// Enough that threads of unequal speed end together, and few enough to cost nothing.
constexpr std::size_t shares_per_thread = 64;

/// Ends a thread's work after another's has failed.
struct abandoned {
};

} // namespace

interruption_scope::interruption_scope(std::function<void()> check)
    : d_check(std::move(check)), d_outer(std::exchange(innermost_check, &d_check))
{
}

interruption_scope::~interruption_scope() { innermost_check = d_outer; }

void poll_interruption()
{
    if (innermost_check != nullptr)
        (*innermost_check)();
}

void share_out(std::size_t count, std::size_t threads,
               const std::function<batch_worker()>& make_worker)
{
    threads = std::max<std::size_t>(1, std::min(threads, count));
    const std::size_t share = std::max<std::size_t>(1, count / (threads * shares_per_thread));
    std::atomic<std::size_t> next{0};
    std::atomic<bool> failed{false};

    const auto work = [&](const std::function<void()>* callers_check) {
        const interruption_scope scope([&] {
            if (failed)
                throw abandoned();
            if (callers_check != nullptr)
                (*callers_check)();
        });
        try {
            const batch_worker worker = make_worker();
            for (std::size_t first = 0; (first = next.fetch_add(share)) < count;)
                for (std::size_t item = first; item < std::min(count, first + share); ++item) {
                    poll_interruption();
                    worker(item);
                }
        } catch (const abandoned&) {
            return;
        } catch (...) {
            failed = true;
            throw;
        }
    };

    std::vector<std::future<void>> others; // each waits for its thread when it is destroyed
    try {
        while (others.size() + 1 < threads)
            others.push_back(std::async(std::launch::async, work, nullptr));
        work(innermost_check);
        for (std::future<void>& other : others) {
            while (other.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
                poll_interruption();
            other.get();
        }
    } catch (...) {
        failed = true;
        throw;
    }
}

} // namespace gr::pscc
