// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pscc/link.h>

#include <string>

namespace gr::pscc
{

/// Turns each PDU of payload bytes on the port "in" into one burst of complex samples.
///
/// A burst's first sample has the tags "tx_sob" and `length_tag`, which holds its length; its last
/// has "tx_eob". A "tx_time" in the metadata becomes a tag on the first sample. A message that is
/// not a PDU of 1 to 1,024 bytes is logged and dropped, and so is one that finds the queue full.
class PSCC_API burst_tx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_tx>;

    /// The most packets that wait to be sent, as many as GNU Radio's own message queues hold.
    static constexpr std::size_t max_waiting = 8192;

    /// With an empty `length_tag` that tag is left out.
    ///
    /// There are no samples between bursts unless the stream is `continuous`. Then zeros fill the
    /// gaps and there are no tags, for a sink that sets the pace and sends only full buffers.
    static sptr make(const link& link, const std::string& length_tag = "packet_len",
                     bool continuous = false);

    /// Packets since the block was made that were dropped because the queue was full.
    virtual std::uint64_t refused_packets() const = 0;
};

/// Finds the bursts in a stream of complex samples, and sends each payload to the port "out".
///
/// The PDU's metadata holds the fields of a pscc::packet: "start" as an integer, and "offset_hz",
/// "drift_hz_per_s" and "ebn0_db" as doubles. A packet is sent by the time that its burst's last
/// sample is in.
class PSCC_API burst_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_rx>;

    /// The receiver works on at most `max_threads` threads; 0 allows one for each core.
    /// Throws std::invalid_argument as pscc::receiver does.
    static sptr make(const link& link, int max_threads = 0);

    /// Bursts since the flowgraph started whose length was read, but which gave no packet.
    virtual std::uint64_t failed_bursts() const = 0;
};

} // namespace gr::pscc
