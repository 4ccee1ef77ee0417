// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/symbols.h>

namespace gr::pscc
{

/// Writes n soft values for each step, as to_soft() does, with 0 for each symbol that was not sent.
/// `sent` starts at step `first_step` of a frame or stream. Returns the number of steps, and throws
/// as whole_steps() does. It serves codes without puncturing too.
PSCC_API std::size_t depuncture(const code& code, symbols sent, std::uint64_t first_step,
                                float* out);

} // namespace gr::pscc
