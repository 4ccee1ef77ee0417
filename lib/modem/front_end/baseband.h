// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/history.h"
#include "modem/dsp/polyphase.h"
#include "modem/front_end/halver.h"

#include <gnuradio/pscc/link.h>

namespace gr::pscc::modem
{

/// The baseband's whole number of samples a chip: 2, unless the carrier search needs a wider band.
int baseband_samples_per_chip(const link& link);

/// The recent past of the stream, filtered to the link's band and resampled.
///
/// A high sample rate is first halved as often as that is cheap, and one filter does the rest.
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
    std::int64_t end() const { return d_samples.end(); }

    /// The samples from `first` up to `last`.
    std::vector<sample> read(std::int64_t first, std::int64_t last) const;

    /// Allows the samples before `first` to be dropped.
    void forget(std::int64_t first) { d_samples.forget(first); }

private:
    void resample(const std::vector<sample>& halved);

    std::vector<halver> d_halvers;
    double d_step; // halved samples for each baseband sample
    polyphase_filter d_filter;
    std::size_t d_reach; // of the filter, in input samples

    sample d_last_finite = not_a_sample;
    std::size_t d_missing_run = 0;
    std::vector<sample> d_halved;
    std::int64_t d_halved_first;
    history<sample> d_samples;
};

} // namespace gr::pscc::modem
