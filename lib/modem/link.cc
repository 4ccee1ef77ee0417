// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/link.h>

#include "modem/format/pulse.h"
#include "modem/format/version1.h"

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

template <typename... Parts>
void require(bool rule, const Parts&... parts)
{
    if (!rule) {
        std::ostringstream message;
        message.imbue(std::locale::classic());
        message.precision(12);
        (message << ... << parts);
        throw std::invalid_argument(message.str());
    }
}

} // namespace

link::link(const pscc::code& code, double sample_rate, double chip_rate, double max_offset_hz)
    : d_code(code), d_sample_rate(sample_rate), d_chip_rate(chip_rate),
      d_max_offset_hz(max_offset_hz + 0.0) // -0 becomes 0
{
    require(code.n() >= min_n && code.n() <= max_n, "a link needs a code with n from ", min_n,
            " to ", max_n, ", got n = ", code.n(), " for k = ", code.k(),
            ", delta = ", code.delta());
    require(std::isfinite(sample_rate) && sample_rate > 0,
            "sample_rate must be positive and finite, got ", sample_rate);
    require(std::isfinite(chip_rate) && chip_rate > 0,
            "chip_rate must be positive and finite, got ", chip_rate);
    require(samples_per_chip() >= min_samples_per_chip &&
                samples_per_chip() <= max_samples_per_chip,
            "sample_rate must be from ", min_samples_per_chip, " to ", max_samples_per_chip,
            " times chip_rate, got ", sample_rate, " / ", chip_rate, " = ", samples_per_chip());
    require(max_offset_hz >= 0 && max_offset_hz <= sample_rate / 2,
            "max_offset_hz must be from 0 to half of sample_rate (", sample_rate / 2, "), got ",
            max_offset_hz);
}

std::size_t link::burst_samples(std::size_t payload_bytes) const
{
    require(payload_bytes >= 1 && payload_bytes <= max_payload_bytes, "a payload must have 1 to ",
            max_payload_bytes, " bytes, got ", payload_bytes);
    const std::size_t chips = modem::burst_chips(d_code, payload_bytes) + 2 * modem::pulse_reach;
    return std::ceil(static_cast<long double>(chips) * d_sample_rate / d_chip_rate);
}

} // namespace gr::pscc
