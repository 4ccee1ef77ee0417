// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/acquisition/sync_search.h"
#include "modem/tracking/carrier_fit.h"
#include "modem/tracking/chip_sampler.h"

namespace gr::pscc::modem
{

/// What all the bursts of a link of version 2 are read with.
struct tracking_tools {
    tracking_tools(const link& link, const clean_stream& stream)
        : stream(stream), fixed(*link.turbo()), filters(stream.samples_per_chip()), fitter(link)
    {
    }

    const clean_stream& stream;
    version2::fixed_chips fixed;
    chip_filters filters;
    carrier_fitter fitter;
};

/// A unit to look at, and what its chips are expected to be: from -1 to +1, or null if unknown.
struct expected_unit {
    int unit = 0;
    const float* chips = nullptr;
};

/// All that the air and the two radios did to one burst of version 2: its timing and clock, its
/// carrier and drift, its echoes, and the fading of each.
///
/// It learns from whichever units it is shown: first sync blocks, then labels too, and at last the
/// decoder's guesses at the data. Units count from the start of the section that was found.
class channel_tracker
{
public:
    /// Echoes are sought this many chips to each side of the path that was found.
    static constexpr int echo_reach = 8;

    /// `tools` must outlive the tracker.
    channel_tracker(tracking_tools& tools, const candidate& found);

    /// The quiet hops of a stream are usually the best view of a burst, and count most. But they
    /// may be a gap, such as a muted receiver. This changes to the other belief, and returns false
    /// if that makes no difference to the units from `first` up to `last`.
    bool reconsider_quiet_hops(int first, int last);

    /// Samples the units, which are in rising order, with all that has been learnt so far. The
    /// functions below work on them, and their chips must last until the next call.
    void look_at(std::vector<expected_unit> units);

    /// Seeks the carrier afresh. The units must be those of one section.
    void search_carrier();
    /// Chooses the paths afresh.
    void search_echoes();
    /// Improves the carrier, the fading and the timing.
    void refine();

    /// ln of how much likelier the units were to hold the burst than noise, when last fitted.
    double evidence() const { return d_fit.evidence; }

    /// One path's view of the units.
    struct path_view {
        std::vector<const sample*> chips;
        std::vector<float> weights; ///< of a look at a unit whose chips are all known
        std::vector<gain_estimate> gains;
    };
    std::vector<path_view> paths() const;

    /// The mean E/N0 of a unit, from those whose chips are given. They must be given exactly.
    double unit_snr() const;

    /// Where a unit's first chip is, in baseband samples.
    double position(double unit) const { return d_position + unit * d_unit_samples; }
    /// In radians and units.
    sweep carrier() const;

    /// Frees the samples.
    void rest();

private:
    void sample_units(int first_delay, int last_delay);
    double floor_of(int first, int last, bool trust_quiet) const;
    void steer_clock();
    std::size_t index(std::size_t unit, int delay) const;
    std::vector<look> looks(const std::vector<sample>& samples, int delay) const;
    std::vector<gain_estimate> gains(std::size_t path) const;

    tracking_tools* d_tools;
    int d_unit_chips;
    double d_position;
    double d_unit_samples;
    sweep d_carrier; // that was taken off the samples
    bool d_trust_quiet = true;
    double d_floor = 0;           // that they are weighted by
    std::vector<int> d_delays{0}; // of the paths, in chips
    carrier_fit d_fit;

    std::vector<expected_unit> d_units;
    std::vector<float> d_known; // the mean square of each unit's expected chips
    int d_first_delay = 0;
    int d_row = 0;                // chips sampled for each unit, from that delay on
    std::vector<sample> d_chips;  // the matched filter's output
    std::vector<sample> d_slopes; // how that would change a chip later
    std::vector<float> d_weights; // for each unit
};

} // namespace gr::pscc::modem
