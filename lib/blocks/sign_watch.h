// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/pscc/symbols.h>

namespace gr::pscc
{

/// Logs sign_warning() for the first frame that earns it.
class sign_watch
{
public:
    /// `steps` is the length of the frame's message: a few steps may well have only one sign.
    void check(symbols frame, std::size_t steps, logger& log)
    {
        constexpr std::size_t steps_to_judge = 4;
        if (d_warned || steps < steps_to_judge) {
            return;
        }
        const std::string warning = sign_warning(frame);
        d_warned = !warning.empty();
        if (d_warned) {
            log.warn("{:s}", warning);
        }
    }

private:
    bool d_warned = false;
};

} // namespace gr::pscc
