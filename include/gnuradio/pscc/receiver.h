// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/link.h>

#include <complex>
#include <memory>
#include <optional>

namespace gr::pscc
{

/// A payload that passed its CRC, and what was measured of its burst.
struct packet {
    std::vector<std::uint8_t> payload;
    /// The index in the stream of the burst's first sample. It is negative if the stream began
    /// just inside the burst.
    std::int64_t start = 0;
    /// The carrier's offset, averaged over the burst.
    double offset_hz = 0;
    /// All of the burst's energy for each payload bit, over the noise density.
    double ebn0_db = 0;
    /// How fast the offset rose over the burst.
    double drift_hz_per_s = 0;
};

/// What a receiver has heard since it was made, to explain why packets do not arrive.
struct heard {
    /// A burst that gave no packet, measured on its known chips alone.
    struct burst {
        std::int64_t start = 0;
        double offset_hz = 0;
        double ebn0_db = 0;
        std::size_t payload_bytes = 0;
    };

    std::uint64_t packets = 0;
    /// Bursts whose length was read, but which gave no packet.
    std::uint64_t failed_bursts = 0;
    /// Of those, the one with the highest Eb/N0.
    std::optional<burst> strongest_failed;
    /// Strong bursts that have the sync blocks of version 2, but none of its labels. They are of a
    /// later version, or their samples are out of step with the link's rates.
    std::uint64_t unknown_bursts = 0;
    /// The share of the link's time and band that other traffic took, from 0 to 1.
    double interference_share = 0;
};

/// Finds and decodes the bursts in a stream of samples, in bounded memory.
///
/// The packets do not depend on how the stream is cut into pushes. Samples may have any scale;
/// NaN and infinite ones count as missing. One object serves one thread at a time.
class PSCC_API receiver
{
public:
    /// A wide search is shared between up to `max_threads` threads, the caller's included, with the
    /// same results. They last as long as the receiver. 0 allows one for each core.
    ///
    /// Throws std::invalid_argument if `max_threads` is negative, or if `max_offset_hz` is more
    /// than 64 chip rates, or so many that a search for version 2 would need more than 1 GiB.
    receiver(const link& link, int max_threads);
    explicit receiver(const link& link);
    receiver(receiver&&) noexcept;
    receiver& operator=(receiver&&) noexcept;
    ~receiver();

    /// Takes the stream's next samples, and returns the packets that they complete, in the order
    /// in which their bursts end. If it is interrupted (see batch.h), its other samples are lost.
    std::vector<packet> push(const std::complex<float>* samples, std::size_t count);

    /// Ends the stream and returns its last packets. The next push starts a new one, at index 0.
    std::vector<packet> flush();

    pscc::heard heard() const;
    /// As in heard().
    std::uint64_t failed_bursts() const;

    /// The threads that it works on, the caller's included.
    int threads() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::pscc
