// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/turbo_code.h>

#include <optional>

namespace gr::pscc
{

/// All that a transmitter and a receiver of bursts must know: a small immutable value.
///
/// The two ends must agree on the code and the chip rate. Each has its own sample rate, and only
/// the receiver uses `max_offset_hz`. One of the paper's codes sends bursts of version 1, and a
/// turbo code bursts of version 2.
class PSCC_API link
{
public:
    static constexpr std::size_t min_n = 16;  ///< the fewest chips in a step of version 1
    static constexpr std::size_t max_n = 256; ///< the most
    static constexpr int min_turbo_delta = 3;
    static constexpr int max_turbo_delta = 6;
    static constexpr double min_samples_per_chip = 2;
    static constexpr double max_samples_per_chip = 1e7;
    static constexpr std::size_t max_payload_bytes = 1024;

    /// Rates are in hertz. Throws std::invalid_argument for a value outside the limits above, for a
    /// code that is not the paper's, or unless `max_offset_hz` is from 0 to half of the sample
    /// rate.
    explicit link(const pscc::code& code, double sample_rate = 1e6, double chip_rate = 250e3,
                  double max_offset_hz = 5e3);
    explicit link(const turbo_code& code, double sample_rate = 1e6, double chip_rate = 250e3,
                  double max_offset_hz = 5e3);

    /// Of the bursts: 1 or 2.
    int version() const { return d_turbo ? 2 : 1; }
    /// The code of version 1, or the component of version 2's turbo code.
    const pscc::code& code() const { return d_code; }
    /// The code of version 2.
    const std::optional<turbo_code>& turbo() const { return d_turbo; }
    double sample_rate() const { return d_sample_rate; }
    double chip_rate() const { return d_chip_rate; }
    /// The receiver searches for the carrier this far to either side of zero.
    double max_offset_hz() const { return d_max_offset_hz; }
    double samples_per_chip() const { return d_sample_rate / d_chip_rate; }

    /// The length of the burst that carries so many bytes.
    /// Throws std::invalid_argument unless `payload_bytes` is from 1 to max_payload_bytes.
    std::size_t burst_samples(std::size_t payload_bytes) const;

    bool operator==(const link& other) const
    {
        return d_code == other.d_code && d_turbo == other.d_turbo &&
               d_sample_rate == other.d_sample_rate && d_chip_rate == other.d_chip_rate &&
               d_max_offset_hz == other.d_max_offset_hz;
    }
    bool operator!=(const link& other) const { return !(*this == other); }

private:
    void check_rates() const;

    pscc::code d_code;
    std::optional<turbo_code> d_turbo;
    double d_sample_rate;
    double d_chip_rate;
    double d_max_offset_hz;
};

} // namespace gr::pscc
