// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/logbook.h"

#include <algorithm>
#include <utility>

namespace gr::pscc::modem
{
namespace
{

constexpr std::size_t remembered_bursts = 32;
constexpr double longest_echo = 256; // chips

} // namespace

void logbook::deliver(packet packet)
{
    // One burst that comes by two paths can be decoded twice; two bursts cannot overlap by half.
    const auto half = static_cast<std::int64_t>(d_link.burst_samples(packet.payload.size()) / 2);
    if (std::none_of(d_recent.begin(), d_recent.end(), [&](const entry& earlier) {
            return std::abs(packet.start - earlier.start) < half &&
                   packet.payload == earlier.payload;
        })) {
        remember({packet.start, packet.payload.size(), packet.payload});
        d_packets.push_back(std::move(packet));
        ++d_heard.packets;
    }
}

void logbook::fail(const heard::burst& burst)
{
    const double reach = longest_echo * d_link.samples_per_chip();
    if (std::none_of(d_recent.begin(), d_recent.end(), [&](const entry& earlier) {
            return std::abs(burst.start - earlier.start) < reach &&
                   burst.payload_bytes == earlier.payload_bytes;
        })) {
        remember({burst.start, burst.payload_bytes, {}});
        ++d_heard.failed_bursts;
        if (!d_heard.strongest_failed || burst.ebn0_db > d_heard.strongest_failed->ebn0_db) {
            d_heard.strongest_failed = burst;
        }
    }
}

void logbook::note_share_kept(double share)
{
    d_heard.interference_share += (1 - share - d_heard.interference_share) / ++d_stretches;
}

std::vector<packet> logbook::take_packets() { return std::exchange(d_packets, {}); }

void logbook::remember(entry burst)
{
    d_recent.push_back(std::move(burst));
    if (d_recent.size() > remembered_bursts) {
        d_recent.pop_front();
    }
}

} // namespace gr::pscc::modem
