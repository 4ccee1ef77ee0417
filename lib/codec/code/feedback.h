// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include <optional>

// What feedback changes. Searches follow the register's bits, which make the same trellis for every
// code; only the message that they stand for differs.

namespace gr::pscc
{

/// Turns the register's new bits of `steps` steps into the message bits, in place. `state` is the
/// one before the first step. Without feedback they are the same bits.
void register_to_message(const code& code, std::uint32_t state, std::uint8_t* bits,
                         std::size_t steps);

/// The state to which a frame of `steps` steps returns, if the same message leads from state 0 to
/// `from_zero`. There is none if, at this length, some messages have several and others none.
std::optional<std::uint32_t> circular_state(const code& code, std::size_t steps,
                                            std::uint32_t from_zero);

} // namespace gr::pscc
