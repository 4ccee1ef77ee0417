// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/search/forward_pass.h"
#include "codec/search/survivors.h"

namespace gr::pscc
{

struct closed_path {
    std::uint32_t state; ///< where it starts and ends
    double distance;
    bool proven; ///< false if the cap on trials ended the search
};

/// Finds the nearest path that ends in the state where it began, and writes its register's new bits
/// to `bits`. `paths` has room for the frame.
closed_path decode_tailbiting(const code& code, forward_pass& forward, survivors& paths,
                              symbols frame, std::uint8_t* bits);

} // namespace gr::pscc
