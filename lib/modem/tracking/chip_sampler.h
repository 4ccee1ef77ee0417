// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/acquisition/preamble.h"
#include "modem/format/version1.h"
#include "modem/front_end/baseband.h"
#include "modem/front_end/cleaner.h"
#include "modem/tracking/line_filter.h"

namespace gr::pscc::modem
{

/// The filters that all the bursts of a link are sampled with.
struct chip_filters {
    explicit chip_filters(int samples_per_chip);

    int samples_per_chip;
    polyphase_filter matched;
    polyphase_filter slope; ///< the derivative of `matched`, for each chip of time
};

/// A run of a frame's chips: descrambled, with unit mean power, and with the carrier that the
/// preamble showed taken off.
struct chip_run {
    std::vector<sample> chips;
    std::vector<sample> slopes; ///< how each would change if it were sampled a chip later
};

/// Samples the chips of one frame, run by run, and follows the transmitter's clock.
class chip_sampler
{
public:
    chip_sampler(const chip_filters& filters, const detection& preamble,
                 std::size_t preamble_chips);

    /// A run of `count` more chips takes the baseband from first() up to last(count). That stops
    /// short of the burst's own end, so a packet never waits for samples after its burst.
    std::int64_t first() const;
    std::int64_t last(std::size_t count) const;

    chip_run take(std::size_t count, const baseband& baseband, cleaner& cleaner);

    /// Steers the clock by the last run's correlations with the chips that were decided on.
    void steer(double of_chips, double of_slopes);

private:
    /// The centre of one of the burst's chips, in baseband samples.
    double position(std::size_t chip) const;

    const chip_filters* d_filters;
    detection d_preamble;
    double d_preamble_middle; // in baseband samples
    double d_signal;          // its share of a chip's power
    std::size_t d_next;       // the chip
    std::size_t d_last_count = 0;
    scrambler d_scrambler;
    line_filter d_delay; // in chips, against the preamble's timing
    double d_delay_chip; // where d_delay stands
};

} // namespace gr::pscc::modem
