// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/quality/start_finder.h"

#include <gnuradio/pscc/encode.h>

#include <algorithm>

namespace gr::pscc
{

start_finder::start_finder(const code& code, std::size_t steps)
    : d_delta(code.delta()), d_taps(code.symbols_in(steps))
{
    const std::vector<std::uint8_t> zeros(steps * code.k());
    std::vector<std::uint8_t> at_rest(d_taps.size());
    std::vector<std::uint8_t> response(d_taps.size());
    stream_encoder(code).encode(zeros.data(), steps, at_rest.data());
    for (int bit = 0; bit < code.delta(); ++bit) {
        stream_encoder(code, 1U << bit).encode(zeros.data(), steps, response.data());
        for (std::size_t i = 0; i < d_taps.size(); ++i)
            d_taps[i] |= static_cast<std::uint32_t>(response[i] ^ at_rest[i]) << bit;
    }
}

std::uint32_t start_finder::find(symbols received, const std::uint8_t* codeword,
                                 std::uint32_t guess) const
{
    std::vector<float> soft(received.size());
    to_soft(received, soft.data());
    std::vector<int> agreements(std::size_t{1} << d_delta);
    for (std::size_t i = 0; i < received.size(); ++i) {
        if (soft[i] != 0)
            agreements[d_taps[i]] += (soft[i] > 0) == (codeword[i] != 0) ? 1 : -1;
    }
    for (std::size_t stride = 1; stride < agreements.size(); stride *= 2) {
        for (std::size_t i = 0; i < agreements.size(); i = (i + stride + 1) & ~stride) {
            const int other = agreements[i + stride];
            agreements[i + stride] = agreements[i] - other;
            agreements[i] += other;
        }
    }
    agreements[0] += 2 * d_delta; // any state can be fitted to delta symbols
    const auto best = std::max_element(agreements.begin(), agreements.end());
    return guess ^ static_cast<std::uint32_t>(best - agreements.begin());
}

} // namespace gr::pscc
