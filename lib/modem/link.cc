// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/link.h>

#include "modem/format/pulse.h"
#include "modem/format/version1.h"
#include "modem/format/version2.h"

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
    require(code.is_partial_simplex(),
            "a link needs a turbo code, or one of the paper's codes for bursts of version 1, whose "
            "format has no place for another; got ",
            code.str());
    require(code.n() >= min_n && code.n() <= max_n, "a link needs a code with n from ", min_n,
            " to ", max_n, ", got n = ", code.n(), " for k = ", code.k(),
            ", delta = ", code.delta());
    check_rates();
}

link::link(const turbo_code& code, double sample_rate, double chip_rate, double max_offset_hz)
    : d_code(code.component()), d_turbo(code), d_sample_rate(sample_rate), d_chip_rate(chip_rate),
      d_max_offset_hz(max_offset_hz + 0.0)
{
    require(d_code.delta() >= min_turbo_delta && d_code.delta() <= max_turbo_delta,
            "a link needs a turbo code from turbo:1,", min_turbo_delta, " to turbo:1,",
            max_turbo_delta, ", got ", code.str());
    check_rates();
}

void link::check_rates() const
{
    require(std::isfinite(d_sample_rate) && d_sample_rate > 0,
            "sample_rate must be positive and finite, got ", d_sample_rate);
    require(std::isfinite(d_chip_rate) && d_chip_rate > 0,
            "chip_rate must be positive and finite, got ", d_chip_rate);
    require(samples_per_chip() >= min_samples_per_chip, "sample_rate must be at least ",
            min_samples_per_chip, " times chip_rate, got ", d_sample_rate, " / ", d_chip_rate,
            " = ", samples_per_chip());
    require(samples_per_chip() <= max_samples_per_chip, "sample_rate must be at most ",
            max_samples_per_chip, " times chip_rate, got ", d_sample_rate, " / ", d_chip_rate,
            " = ", samples_per_chip());
    require(d_max_offset_hz >= 0 && d_max_offset_hz <= d_sample_rate / 2,
            "max_offset_hz must be from 0 to half of sample_rate (", d_sample_rate / 2, "), got ",
            d_max_offset_hz);
}

std::size_t link::burst_samples(std::size_t payload_bytes) const
{
    require(payload_bytes >= 1 && payload_bytes <= max_payload_bytes, "a payload must have 1 to ",
            max_payload_bytes, " bytes, got ", payload_bytes);
    namespace version2 = modem::version2;
    const std::size_t chips =
        d_turbo ? version2::burst_units(payload_bytes) * d_turbo->n() + version2::guard_chips
                : modem::burst_chips(d_code, payload_bytes);
    return std::ceil(static_cast<long double>(chips + 2 * modem::pulse_reach) * d_sample_rate /
                     d_chip_rate);
}

} // namespace gr::pscc
