// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/section_reader.h"

#include <algorithm>

namespace gr::pscc::modem
{
namespace
{

using version2::label_words;

// Evidence is ln of a likelihood ratio. The weakest burst that can be decoded has about 50 from its
// sync blocks and 20 more from its label, after allowing for the number of labels.
constexpr double least_sync_evidence = 20; // turns away most false candidates at little cost
constexpr double least_label_evidence = 0;
constexpr double least_evidence = 36; // the search tries some e^25 cases a second
constexpr double certain_label_evidence = 12;

/// Replaces values by their correlation with each Walsh function.
void walsh_transform(std::vector<sample>& values)
{
    for (std::size_t half = 1; half < values.size(); half *= 2) {
        for (std::size_t first = 0; first < values.size(); first += 2 * half) {
            for (std::size_t i = first; i < first + half; ++i) {
                const sample difference = values[i] - values[i + half];
                values[i] += values[i + half];
                values[i + half] = difference;
            }
        }
    }
}

} // namespace

section_reader::section_reader(tracking_tools& tools) : d_tools(&tools)
{
    const int unit_chips = tools.fixed.unit_chips();
    for (std::size_t index = 0; index < d_plans.size(); ++index) {
        const version2::pattern& pattern = version2::patterns.at(index);
        pattern_plan& plan = d_plans.at(index);
        for (const int unit : pattern.sync_units()) {
            const std::size_t part = plan.sync.size() % version2::block_units;
            plan.sync.push_back({unit, tools.fixed.sync() + part * unit_chips});
        }
        plan.label_units = pattern.label_units();
        plan.sync_and_labels = plan.sync;
        for (const int unit : plan.label_units) {
            plan.sync_and_labels.push_back({unit, nullptr});
        }
        std::sort(plan.sync_and_labels.begin(), plan.sync_and_labels.end(),
                  [](expected_unit a, expected_unit b) { return a.unit < b.unit; });
    }
    for (std::size_t bytes = 1; bytes <= link::max_payload_bytes; ++bytes) {
        for (int index = 0; index < version2::section_count(bytes); ++index) {
            known_label next{{bytes, index}, {}};
            for (int word = 0; word < label_words; ++word) {
                next.words.at(word) = next.label.word(word) % unit_chips;
            }
            d_plans.at(version2::pattern_for(bytes)).labels.push_back(next);
        }
    }
}

std::optional<section> section_reader::read(const candidate& found) const
{
    const pattern_plan& plan = d_plans.at(found.pattern);
    channel_tracker channel(*d_tools, found);
    std::optional<section> read = read_with(plan, channel);
    if (!read && channel.reconsider_quiet_hops(0, version2::patterns.at(found.pattern).units())) {
        read = read_with(plan, channel);
    }
    return read;
}

std::optional<section> section_reader::read_with(const pattern_plan& plan,
                                                 channel_tracker channel) const
{
    channel.look_at(plan.sync);
    channel.search_carrier();
    if (channel.evidence() < least_sync_evidence) {
        return std::nullopt;
    }
    channel.refine();
    channel.search_echoes();
    channel.refine();
    channel.look_at(plan.sync_and_labels);

    // Sync blocks are too far apart to be sure of the phase in fast fading, so the label is also
    // read by power alone.
    const std::size_t unit_chips = d_tools->fixed.unit_chips();
    version2::label best;
    double most = -HUGE_VAL;
    for (const bool with_phase : {true, false}) {
        const std::vector<float> evidence = word_evidence(plan, channel, with_phase);
        for (const known_label& label : plan.labels) {
            float total = 0;
            for (int word = 0; word < label_words; ++word) {
                total += evidence[word * unit_chips + label.words[word]];
            }
            if (total > most) {
                most = total;
                best = label.label;
            }
        }
    }
    most -= std::log(2.0 * plan.labels.size());
    const double total = channel.evidence() + most;
    if (most < least_label_evidence || !(total >= least_evidence)) {
        return std::nullopt;
    }
    channel.rest();
    return section{best, std::move(channel), total, most > certain_label_evidence};
}

/// For each label word, the evidence for each Walsh function.
std::vector<float> section_reader::word_evidence(const pattern_plan& plan,
                                                 const channel_tracker& channel,
                                                 bool with_phase) const
{
    const std::size_t unit_chips = d_tools->fixed.unit_chips();
    std::vector<float> evidence(label_words * unit_chips);
    std::vector<sample> sums(unit_chips);
    for (const channel_tracker::path_view& path : channel.paths()) {
        float* out = evidence.data();
        for (std::size_t i = 0; i < plan.sync_and_labels.size(); ++i) {
            const expected_unit& unit = plan.sync_and_labels[i];
            if (unit.chips != nullptr) {
                continue;
            }
            std::transform(path.chips[i], path.chips[i] + unit_chips,
                           d_tools->fixed.zeros(unit.unit), sums.begin(), std::multiplies<>());
            walsh_transform(sums);
            gain_estimate gain = path.gains[i];
            if (!with_phase) {
                gain = {0, gain.variance + power_of(gain.mean)};
            }
            for (const sample sum : sums) {
                *out++ += gain.evidence(sum, path.weights[i]);
            }
        }
    }
    return evidence;
}

} // namespace gr::pscc::modem
