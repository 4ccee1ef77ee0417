// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/link.h>

#include <complex>
#include <memory>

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
};

/// Finds and decodes the bursts in a stream of samples, in bounded memory.
///
/// The packets do not depend on how the stream is cut into pushes. Samples may have any scale;
/// NaN and infinite ones count as missing. One object serves one thread at a time.
class PSCC_API receiver
{
public:
    explicit receiver(const link& link);
    receiver(receiver&&) noexcept;
    receiver& operator=(receiver&&) noexcept;
    ~receiver();

    /// Takes the stream's next samples, and returns the packets that they complete, in the order
    /// in which their bursts end.
    std::vector<packet> push(const std::complex<float>* samples, std::size_t count);

    /// Ends the stream and returns its last packets. The next push starts a new one, at index 0.
    std::vector<packet> flush();

    /// Bursts since construction whose preamble and header were heard but gave no packet.
    std::uint64_t failed_bursts() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::pscc
