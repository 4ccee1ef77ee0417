// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/search/forward_pass.h"
#include "codec/search/survivors.h"

namespace gr::pscc
{

/// Finds the nearest path that ends in the state where it began, writes its inputs to `bits`, and
/// returns its distance. `paths` has room for the frame.
double decode_tailbiting(const code& code, forward_pass& forward, survivors& paths, symbols frame,
                         std::uint8_t* bits);

} // namespace gr::pscc
