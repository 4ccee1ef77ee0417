// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/symbols.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::pscc
{

std::string sign_warning(symbols received)
{
    if (received.type() == input_type::bits)
        return {};

    // The golden ratio spreads the places evenly, and in step with no code.
    std::array<float, 256> values;
    std::size_t count = 0;
    for (std::size_t i = 0; i < std::min(values.size(), received.size()); ++i) {
        const double turns = static_cast<double>(i) * 0.6180339887498949;
        const double place = (turns - std::floor(turns)) * static_cast<double>(received.size());
        to_soft(received.slice(static_cast<std::size_t>(place), 1), &values[count]);
        count += values[count] != 0 ? 1 : 0;
    }
    if (count < min_sign_evidence)
        return {};

    // Sound symbols reach about as far below zero as above it. Quartiles ignore the wild ones.
    auto* const end = values.begin() + count;
    auto* const upper_quartile = end - count / 4;
    std::nth_element(values.begin(), upper_quartile, end);
    const float low = -*upper_quartile / 4;
    const auto below = std::count_if(values.begin(), end, [low](float r) { return r <= low; });
    if (*upper_quartile < 0 || static_cast<std::size_t>(below) > count / 50)
        return {};
    return "the soft symbols are hardly ever negative, so they may decode to rubbish. A symbol "
           "must "
           "be negative for 0 and positive for 1: subtract any offset, read libfec's 0 to 255 as "
           "'uint8', and convert unsigned bits to a signed type before 2 * bits - 1";
}

} // namespace gr::pscc
