// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/receiver.h>

#include <deque>

namespace gr::pscc::modem
{

/// Collects the packets of a stream, once each, and the record of what was heard.
class logbook
{
public:
    explicit logbook(const link& link) : d_link(link) {}

    /// Keeps a packet, unless it is an echo of an earlier one.
    void deliver(packet packet);
    /// Counts a burst that gave no packet, unless it is an echo of an earlier one.
    void fail(const heard::burst& burst);
    void count_unknown_burst() { ++d_heard.unknown_bursts; }
    /// Takes the share of one stretch of the stream that other traffic left.
    void note_share_kept(double share);

    /// The packets since the last call.
    std::vector<packet> take_packets();
    /// Goes back to the start of a stream. The record goes on.
    void restart() { d_recent.clear(); }

    const heard& record() const { return d_heard; }

private:
    struct entry {
        std::int64_t start;
        std::size_t payload_bytes;
        std::vector<std::uint8_t> payload; // empty if it failed
    };

    void remember(entry burst);

    link d_link;
    std::vector<packet> d_packets;
    std::deque<entry> d_recent;
    heard d_heard;
    double d_stretches = 0;
};

} // namespace gr::pscc::modem
