// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/api.h>

#include <cstddef>
#include <functional>

// Long work: sharing it out between threads, and stopping it.

namespace gr::pscc
{

/// While it lives, the library's long loops on this thread call `check` between pieces of work.
/// A check stops the work by throwing. It can be called every few microseconds, so keep it cheap.
/// A decoder that was stopped can start another frame or stream.
class PSCC_API interruption_scope
{
public:
    explicit interruption_scope(std::function<void()> check);
    interruption_scope(const interruption_scope&) = delete;
    interruption_scope& operator=(const interruption_scope&) = delete;
    ~interruption_scope();

private:
    std::function<void()> d_check;
    const std::function<void()>* d_outer;
};

/// Calls the check of this thread's innermost scope, if it has one.
PSCC_API void poll_interruption();

/// Does one item of a batch, given its index.
using batch_worker = std::function<void(std::size_t)>;

/// Does the items 0 to `count` - 1 on up to `threads` threads, of which the caller's is one. Each
/// thread calls `make_worker` once, and takes the next items as it comes free. The first exception,
/// an interruption included, stops them all and is thrown here.
PSCC_API void share_out(std::size_t count, std::size_t threads,
                        const std::function<batch_worker()>& make_worker);

} // namespace gr::pscc
