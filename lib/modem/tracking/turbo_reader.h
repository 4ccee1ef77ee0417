// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/tracking/section_reader.h"

#include <gnuradio/pscc/receiver.h>
#include <gnuradio/pscc/turbo_decoder.h>

namespace gr::pscc::modem
{

/// Decodes a whole burst of version 2, given one of its sections.
///
/// It follows the channel outwards from that section along the known chips. Then the decoder and
/// the tracker take turns, since the data holds six times the energy of the known chips.
class turbo_reader
{
public:
    /// `fixed` must outlive the reader.
    turbo_reader(const link& link, const version2::fixed_chips& fixed);

    /// What was measured of the burst, with an empty payload if it could not be decoded.
    packet read(section found);

private:
    packet attempt(section found, const version2::layout& layout);
    std::optional<std::vector<std::uint8_t>> decode(section& found, const version2::layout& layout);
    packet measure(const section& found) const;

    link d_link;
    const version2::fixed_chips* d_fixed;
    turbo_decoder d_decoder;
};

} // namespace gr::pscc::modem
