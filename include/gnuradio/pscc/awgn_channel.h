// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/api.h>
#include <gnuradio/sync_block.h>

#include <cstdint>

namespace gr::pscc
{

/// BPSK over AWGN: code bits in, one to a byte; floats out, -1 for 0 and +1 for 1, plus noise.
///
/// Every symbol gets a fresh sample, which depends on the seed and the symbol's index alone.
/// The setters may be called while the flowgraph runs.
class PSCC_API awgn_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<awgn_channel>;

    /// `ebn0_db` is the energy per information bit, at `rate` information bits a symbol. A tail is
    /// counted only if `rate` counts it. This and the setters throw as noise_sigma() does.
    static sptr make(double ebn0_db, double rate, std::int64_t seed = 0);

    virtual double ebn0_db() const = 0;
    virtual void set_ebn0_db(double ebn0_db) = 0;

    virtual double rate() const = 0;
    virtual void set_rate(double rate) = 0;

    /// The standard deviation of the noise.
    virtual float sigma() const = 0;
};

} // namespace gr::pscc
