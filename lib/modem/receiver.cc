// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/receiver.h>

#include "modem/acquisition/search.h"
#include "modem/tracking/burst_reader.h"

#include <algorithm>
#include <deque>
#include <list>

namespace gr::pscc
{
namespace
{

using modem::burst_reader;

constexpr std::size_t piece_samples = 16384; // taken in at a time, so that buffers stay small
constexpr std::size_t max_readers = 32;

// A failure is counted only after a preamble that noise makes less than once in ten minutes.
constexpr double certain_score = 30;

} // namespace

/// The search and each reader wait for a sample of their own choosing, and run in the order of
/// those samples. That order, and so every result, is the same however the input is cut.
class receiver::impl
{
public:
    explicit impl(const link& link)
        : d_link(link), d_filters(modem::baseband_samples_per_chip(link)),
          d_cleaner(d_filters.samples_per_chip), d_baseband(link), d_search(link)
    {
    }

    std::vector<packet> push(const std::complex<float>* samples, std::size_t count)
    {
        std::vector<packet> packets;
        for (std::size_t done = 0; done < count; done += piece_samples) {
            d_baseband.push(samples + done, std::min(piece_samples, count - done));
            run_until(d_baseband.end(), packets);
            std::int64_t needed = d_search.first();
            for (const burst_reader& reader : d_readers) {
                needed = std::min(needed, reader.first());
            }
            d_baseband.forget(needed);
        }
        return packets;
    }

    std::vector<packet> flush()
    {
        std::vector<packet> packets;
        d_baseband.finish();
        while (d_search.first() < d_baseband.end() || !d_readers.empty()) {
            run_until(d_search.last(), packets);
        }
        d_baseband = modem::baseband(d_link);
        d_search.restart();
        d_delivered.clear();
        return packets;
    }

    std::uint64_t failed_bursts() const { return d_failed_bursts; }

private:
    /// Does all the work that needs no baseband sample from `end` on.
    void run_until(std::int64_t end, std::vector<packet>& packets)
    {
        while (true) {
            const auto reader = std::min_element(
                d_readers.begin(), d_readers.end(),
                [](const burst_reader& a, const burst_reader& b) { return a.last() < b.last(); });
            if (reader != d_readers.end() && reader->last() <= std::min(end, d_search.last())) {
                reader->advance(d_baseband, d_cleaner);
                if (reader->finished()) {
                    report(*reader, packets);
                    d_readers.erase(reader);
                }
            } else if (d_search.last() <= end) {
                for (const modem::detection& found : d_search.advance(d_baseband, d_cleaner)) {
                    start_reader(found);
                }
            } else {
                return;
            }
        }
    }

    /// Of two rivals, for one preamble or for the last free place, the higher score stays.
    void start_reader(const modem::detection& found)
    {
        auto rival = std::find_if(d_readers.begin(), d_readers.end(), [&](const auto& reader) {
            return std::abs(reader.preamble().position - found.position) <
                   modem::sidelobe_chips * d_filters.samples_per_chip;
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

    void report(const burst_reader& reader, std::vector<packet>& packets)
    {
        const std::optional<packet>& result = reader.result();
        if (!result) {
            d_failed_bursts += reader.heard_header() && reader.preamble().score >= certain_score;
        } else if (!is_echo(*result)) {
            packets.push_back(*result);
            d_delivered.push_back(*result);
            if (d_delivered.size() > max_readers) {
                d_delivered.pop_front();
            }
        }
    }

    /// One burst that comes by two paths can be decoded twice; two bursts cannot overlap by half.
    bool is_echo(const packet& found) const
    {
        const std::int64_t half = d_link.burst_samples(found.payload.size()) / 2;
        return std::any_of(d_delivered.begin(), d_delivered.end(), [&](const packet& earlier) {
            return std::abs(found.start - earlier.start) < half && found.payload == earlier.payload;
        });
    }

    link d_link;
    modem::chip_filters d_filters;
    modem::cleaner d_cleaner;
    modem::baseband d_baseband;
    modem::preamble_search d_search;
    std::list<burst_reader> d_readers;
    std::deque<packet> d_delivered; // the last few
    std::uint64_t d_failed_bursts = 0;
};

receiver::receiver(const link& link) : d_impl(std::make_unique<impl>(link)) {}
receiver::receiver(receiver&&) noexcept = default;
receiver& receiver::operator=(receiver&&) noexcept = default;
receiver::~receiver() = default;

std::vector<packet> receiver::push(const std::complex<float>* samples, std::size_t count)
{
    return d_impl->push(samples, count);
}

std::vector<packet> receiver::flush() { return d_impl->flush(); }

std::uint64_t receiver::failed_bursts() const { return d_impl->failed_bursts(); }

} // namespace gr::pscc
