// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/acquisition/search.h"
#include "modem/reception.h"
#include "modem/tracking/burst_reader.h"

#include <gnuradio/pscc/batch.h>

#include <algorithm>
#include <list>

namespace gr::pscc::modem
{
namespace
{

constexpr std::size_t max_readers = 32;

// A failure is counted only after a preamble that noise makes less than once in ten minutes.
constexpr double certain_score = 30;

/// The search and each reader wait for a sample of their own choosing, and run in the order of
/// those samples. That order, and so every result, is the same however the input is cut.
class version1_reception final : public reception
{
public:
    version1_reception(const link& link, int max_threads)
        : d_link(link), d_filters(baseband_samples_per_chip(link)),
          d_cleaner(d_filters.samples_per_chip), d_search(link, max_threads)
    {
    }

    std::int64_t advance(const baseband& baseband, logbook& log) override
    {
        run_until(baseband.end(), baseband, log);
        std::int64_t needed = d_search.first();
        for (const burst_reader& reader : d_readers) {
            needed = std::min(needed, reader.first());
        }
        return needed;
    }

    void finish(const baseband& baseband, logbook& log) override
    {
        while (d_search.first() < baseband.end() || !d_readers.empty()) {
            run_until(d_search.last(), baseband, log);
        }
        d_search.restart();
    }

    int threads() const override { return d_search.threads(); }

private:
    /// Does all the work that needs no baseband sample from `end` on.
    void run_until(std::int64_t end, const baseband& baseband, logbook& log)
    {
        while (true) {
            poll_interruption();
            const auto reader = std::min_element(
                d_readers.begin(), d_readers.end(),
                [](const burst_reader& a, const burst_reader& b) { return a.last() < b.last(); });
            if (reader != d_readers.end() && reader->last() <= std::min(end, d_search.last())) {
                advance_reader(reader, baseband, log);
            } else if (d_search.last() <= end) {
                for (const detection& found : d_search.advance(baseband, d_cleaner)) {
                    start_reader(found);
                }
                log.note_share_kept(d_search.share_kept());
            } else {
                return;
            }
        }
    }

    void advance_reader(std::list<burst_reader>::iterator reader, const baseband& baseband,
                        logbook& log)
    {
        try {
            reader->advance(baseband, d_cleaner);
        } catch (...) {
            d_readers.erase(reader); // it was interrupted inside a run
            throw;
        }
        if (reader->finished()) {
            report(*reader, log);
            d_readers.erase(reader);
        }
    }

    /// Of two rivals, for one preamble or for the last free place, the higher score stays.
    void start_reader(const detection& found)
    {
        auto rival = std::find_if(d_readers.begin(), d_readers.end(), [&](const auto& reader) {
            return std::abs(reader.preamble().position - found.position) <
                   sidelobe_chips * d_filters.samples_per_chip;
        });
        if (rival == d_readers.end() && d_readers.size() == max_readers) {
            rival = std::min_element(d_readers.begin(), d_readers.end(),
                                     [](const burst_reader& a, const burst_reader& b) {
                                         return a.preamble().score < b.preamble().score;
                                     });
        }
        if (rival != d_readers.end()) {
            if (rival->preamble().score >= found.score) {
                return;
            }
            d_readers.erase(rival);
        }
        d_readers.emplace_back(d_link, d_filters, found);
    }

    static void report(const burst_reader& reader, logbook& log)
    {
        if (const std::optional<packet>& result = reader.result()) {
            log.deliver(*result);
        } else if (reader.heard_header() && reader.preamble().score >= certain_score) {
            log.fail(reader.outline());
        }
    }

    link d_link;
    chip_filters d_filters;
    cleaner d_cleaner;
    preamble_search d_search;
    std::list<burst_reader> d_readers;
};

} // namespace

std::unique_ptr<reception> receive_version1(const link& link, int max_threads)
{
    return std::make_unique<version1_reception>(link, max_threads);
}

} // namespace gr::pscc::modem
