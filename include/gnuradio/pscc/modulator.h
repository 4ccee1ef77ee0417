// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/link.h>

#include <complex>

namespace gr::pscc
{

/// The burst that carries one payload, as docs/burst-format.md specifies it.
///
/// It holds the chips and makes samples on demand, since at a high rate they can be gigabytes.
/// No sample's magnitude exceeds 1. The burst starts and ends at zero, so bursts may follow one
/// another with no gap.
class PSCC_API modulator
{
public:
    /// Throws std::invalid_argument unless the payload has 1 to link::max_payload_bytes bytes.
    modulator(const link& link, const std::vector<std::uint8_t>& payload);

    /// The number of samples: `link.burst_samples(payload.size())`.
    std::size_t size() const { return d_size; }

    /// Writes `count` samples, starting with sample `first`.
    /// Throws std::out_of_range if that goes past size().
    void write(std::size_t first, std::size_t count, std::complex<float>* out) const;

private:
    double d_samples_per_chip;
    std::size_t d_size;
    std::vector<std::int8_t> d_chips; // -1 and +1, with a pulse's length of zeros at each end
};

} // namespace gr::pscc
