// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/search/tracking_viterbi.h"
#include "modem/format/version1.h"
#include "modem/tracking/carrier.h"
#include "modem/tracking/chip_sampler.h"

#include <gnuradio/pscc/receiver.h>

namespace gr::pscc::modem
{

/// Follows one detection, run by run, until it has a packet or gives up.
///
/// It never claims the stream: the search goes on, and other readers work on the same samples. It
/// gives up as soon as the best path grows no faster than it would in noise.
class burst_reader
{
public:
    /// `filters` must outlive the reader.
    burst_reader(const link& link, const chip_filters& filters, const detection& preamble);

    /// The next run takes the baseband from first() up to last().
    std::int64_t first() const { return d_sampler.first(); }
    std::int64_t last() const { return d_sampler.last(run_steps() * d_link.code().n()); }

    /// Reads the next run. Not to be called once finished().
    void advance(const baseband& baseband, cleaner& cleaner);

    bool finished() const { return d_finished; }
    const detection& preamble() const { return d_preamble; }
    /// Whether what followed the preamble looked like a frame of this code.
    bool heard_header() const { return d_payload_bytes != 0; }
    const std::optional<packet>& result() const { return d_result; }
    /// What the preamble and the header tell. Only if heard_header().
    heard::burst outline() const;

private:
    std::size_t steps_read() const { return d_chips.size() / d_link.code().n(); }
    std::size_t steps_wanted() const;
    std::size_t run_steps() const;

    void decode(chip_run run);
    float track(const sample* chips, known_input known);
    void read_header();
    void read_payload();
    std::vector<double> phases_along(const path& path) const;
    packet measure(const path& path, std::vector<std::uint8_t> payload) const;

    link d_link;
    detection d_preamble;
    carrier_model d_carrier;
    chip_sampler d_sampler;
    tracking_viterbi d_viterbi;
    line_filter d_gains;         // only its variances matter, and those are the same on every path
    std::vector<sample> d_chips; // of the frame so far
    std::size_t d_payload_bytes = 0; // until the header has been read
    double d_evidence = 0;           // the best path's lead over noise, in standard deviations
    double d_peak_evidence = 0;
    bool d_finished = false;
    std::optional<packet> d_result;
};

} // namespace gr::pscc::modem
