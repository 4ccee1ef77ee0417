// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/halver.h"

namespace gr::pscc::modem
{

void halver::push(std::vector<sample>& samples)
{
    d_input.insert(d_input.end(), samples.begin(), samples.end());
    samples.resize((d_input.size() + 1 - std::min(d_input.size(), 2 * reach)) / 2);
    const sample* x = d_input.data() + reach;
    for (sample& y : samples) {
        // The maximally flat taps.
        y = 0.5F * x[0] + 150.F / 512 * (x[-1] + x[1]) - 25.F / 512 * (x[-3] + x[3]) +
            3.F / 512 * (x[-5] + x[5]);
        x += 2;
    }
    d_input.erase(d_input.begin(), d_input.begin() + 2 * samples.size());
}

} // namespace gr::pscc::modem
