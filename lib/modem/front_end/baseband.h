// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/polyphase.h"

#include <gnuradio/pscc/link.h>

namespace gr::pscc::modem
{

/// The baseband's whole number of samples a chip: 2, unless the carrier search needs a wider band.
int baseband_samples_per_chip(const link& link);

/// The recent past of the stream, filtered to the link's band and resampled.
///
/// Baseband sample 0 is at input sample 0. A sample that is exactly zero is missing: it lies
/// outside the stream, or among NaNs, infinities or zeros. All others are finite.
class baseband
{
public:
    explicit baseband(const link& link);

    void push(const sample* input, std::size_t count);

    /// Ends the stream, after which all later samples can be read, as missing.
    void finish();

    /// The index after the last sample that has been made.
    std::int64_t end() const { return d_first + static_cast<std::int64_t>(d_samples.size()); }

    /// The samples from `first` up to `last`.
    std::vector<sample> read(std::int64_t first, std::int64_t last) const;

    /// Allows the samples before `first` to be dropped.
    void forget(std::int64_t first);

private:
    void resample();

    double d_step; // input samples for each baseband sample
    polyphase_filter d_filter;

    std::vector<sample> d_input;
    std::int64_t d_input_first;
    sample d_last_finite;
    int d_missing_run = 0;

    std::vector<sample> d_samples;
    std::int64_t d_first = 0;
};

} // namespace gr::pscc::modem
