// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/reception.h"
#include "modem/tracking/turbo_reader.h"

#include <gnuradio/pscc/batch.h>

#include <algorithm>
#include <utility>

namespace gr::pscc::modem
{
namespace
{

constexpr std::size_t max_waiting = 32;

// Chips after a burst's last that are read with it: an echo, and the matched filter.
constexpr int overhang = channel_tracker::echo_reach + matched_reach;

/// Hop by hop: cleans the stream, searches it for sections, and reads the bursts that have ended.
/// A burst waits as one of its sections, so it claims nothing and hides no other burst.
class version2_reception final : public reception
{
public:
    version2_reception(const link& link, int max_threads)
        : d_stream(link), d_tools(link, d_stream), d_search(link, d_tools.fixed, max_threads),
          d_sections(d_tools), d_reader(link, d_tools.fixed),
          d_longest_burst(std::int64_t{version2::burst_units(link::max_payload_bytes)} *
                          d_tools.fixed.unit_chips() * d_stream.samples_per_chip())
    {
    }

    std::int64_t advance(const baseband& baseband, logbook& log) override
    {
        while (d_stream.last_needed() <= baseband.end()) {
            take_hop(baseband, log);
        }
        return d_stream.first_needed();
    }

    void finish(const baseband& baseband, logbook& log) override
    {
        // The last section of a burst that was cut short may still be found in the silence.
        const std::int64_t section = std::int64_t{version2::patterns.back().units()} *
                                     d_tools.fixed.unit_chips() * d_stream.samples_per_chip();
        while (d_stream.end() < baseband.end() + section / 2) {
            take_hop(baseband, log);
        }
        read_bursts_before(HUGE_VAL, log);
        d_stream.restart();
        d_search.restart();
        d_last_section = -HUGE_VAL;
        d_unknown.reset();
    }

    int threads() const override { return d_search.threads(); }

private:
    void take_hop(const baseband& baseband, logbook& log)
    {
        poll_interruption();
        const bool inside = d_stream.end() < baseband.end();
        const double kept = d_stream.advance(baseband);
        if (inside) {
            log.note_share_kept(kept);
        }
        const std::optional<double> earlier = std::exchange(d_unknown, std::nullopt);
        for (const candidate& found : d_search.advance(d_stream)) {
            if (std::optional<section> read = d_sections.read(found)) {
                d_last_section = found.position;
                keep(std::move(*read));
            } else if (found.strong && !(earlier && is_sidelobe(*earlier, found.position))) {
                d_unknown = found.position;
            }
        }
        // It is judged a hop late, since the next may hold the peak of which it was a sidelobe.
        if (earlier && !is_sidelobe(*earlier, d_last_section)) {
            log.count_unknown_burst();
        }
        read_bursts_before(d_stream.end() - overhang * d_stream.samples_per_chip(), log);
        d_stream.forget(d_stream.end() - d_longest_burst * 33 / 32);
    }

    bool is_sidelobe(double a, double b) const
    {
        return std::abs(a - b) <
               version2::block_units * d_tools.fixed.unit_chips() * d_stream.samples_per_chip();
    }

    /// Of two sections of one burst, or rivals for the last free place, the likelier stays.
    void keep(section found)
    {
        auto rival = std::find_if(d_waiting.begin(), d_waiting.end(), [&](const section& other) {
            return other.label.payload_bytes == found.label.payload_bytes &&
                   is_sidelobe(other.start(), found.start());
        });
        if (rival == d_waiting.end() && d_waiting.size() == max_waiting) {
            rival = std::min_element(
                d_waiting.begin(), d_waiting.end(),
                [](const section& a, const section& b) { return a.evidence < b.evidence; });
        }
        if (rival == d_waiting.end()) {
            d_waiting.push_back(std::move(found));
        } else if (found.evidence > rival->evidence) {
            *rival = std::move(found);
        }
    }

    void read_bursts_before(double end, logbook& log)
    {
        std::stable_sort(d_waiting.begin(), d_waiting.end(),
                         [](const section& a, const section& b) { return a.end() < b.end(); });
        while (!d_waiting.empty() && d_waiting.front().end() < end) {
            const section found = std::move(d_waiting.front());
            d_waiting.erase(d_waiting.begin());
            packet result = d_reader.read(found);
            if (!result.payload.empty()) {
                log.deliver(std::move(result));
            } else if (found.certain) {
                log.fail(
                    {result.start, result.offset_hz, result.ebn0_db, found.label.payload_bytes});
            }
        }
    }

    clean_stream d_stream;
    tracking_tools d_tools;
    sync_search d_search;
    section_reader d_sections;
    turbo_reader d_reader;
    std::int64_t d_longest_burst; // samples
    std::vector<section> d_waiting;
    double d_last_section = -HUGE_VAL; // where the newest one was found
    std::optional<double> d_unknown;   // where this hop had strong sync blocks with no label
};

} // namespace

std::unique_ptr<reception> receive_version2(const link& link, int max_threads)
{
    return std::make_unique<version2_reception>(link, max_threads);
}

} // namespace gr::pscc::modem
