// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/tracking/channel_tracker.h"

namespace gr::pscc::modem
{

/// A section of a burst of version 2 whose label has been read.
struct section {
    version2::label label;
    channel_tracker channel;
    double evidence = 0;  ///< ln of how much likelier it is than noise
    bool certain = false; ///< the label alone rules out chance

    /// The burst's first unit and the one after its last, as the tracker counts them.
    int first_unit() const { return -label.section * version2::patterns.back().units(); }
    int last_unit() const { return first_unit() + version2::burst_units(label.payload_bytes); }

    /// Where the burst's chips begin and end, in baseband samples.
    double start() const { return channel.position(first_unit()); }
    double end() const { return channel.position(last_unit()); }
};

/// Tells the sections among a search's candidates from noise, and reads their labels.
class section_reader
{
public:
    /// `tools` must outlive the reader and its sections.
    explicit section_reader(tracking_tools& tools);

    std::optional<section> read(const candidate& found) const;

private:
    struct known_label {
        version2::label label;
        std::array<std::uint8_t, version2::label_words> words;
    };

    /// All that is fixed for one pattern.
    struct pattern_plan {
        std::vector<expected_unit> sync;
        std::vector<int> label_units;
        std::vector<expected_unit> sync_and_labels; // the latter unknown
        std::vector<known_label> labels;
    };

    std::optional<section> read_with(const pattern_plan& plan, channel_tracker channel) const;
    std::vector<float> word_evidence(const pattern_plan& plan, const channel_tracker& channel,
                                     bool with_phase) const;

    tracking_tools* d_tools;
    std::array<pattern_plan, version2::patterns.size()> d_plans;
};

} // namespace gr::pscc::modem
