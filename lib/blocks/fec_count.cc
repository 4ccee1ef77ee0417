// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec_count.h"

#include <gnuradio/constants.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace gr::pscc::fec_api
{

frame_count::frame_count(frame_code code, bool rounds)
    : d_code(std::move(code)), d_rounds(rounds),
      d_punctured(d_code.convolutional() != nullptr && d_code.convolutional()->punctured())
{
    if (!(d_punctured && rounds)) {
        const frame_size period = period_of(d_code);
        d_rate = rate_rounded_up(period.bits, period.symbols);
    }
}

std::int64_t frame_count::of(std::size_t symbols) const
{
    const double product = static_cast<double>(symbols) * d_rate;
    return d_rounds ? std::llround(product) : static_cast<std::int64_t>(product);
}

std::size_t frame_count::least_symbols(std::int64_t count) const
{
    auto symbols = static_cast<std::size_t>(std::max(static_cast<double>(count - 1) / d_rate, 0.0));
    while (of(symbols) < count) {
        ++symbols;
    }
    return symbols;
}

frame_size frame_count::frame(std::int64_t count) const
{
    // A count that is no frame's gets the code's own words for the length that it stands for.
    std::size_t symbols = least_symbols(count);
    if (!d_punctured) {
        symbols = static_cast<std::size_t>(std::llround(static_cast<double>(count) / d_rate));
    } else if (!d_rounds) {
        const code& code = *d_code.convolutional();
        const std::size_t steps = code.steps_in(least_symbols(count + 1) - 1);
        if (steps > 0 && code.symbols_in(steps - 1) >= symbols) {
            throw std::invalid_argument("with this puncturing pattern, the async decoder of GNU "
                                        "Radio before 3.10.10 does not tell its length");
        }
        symbols = std::max(symbols, code.symbols_in(steps));
    }
    return checked_frame(d_code, d_code.frame_bits(symbols));
}

bool async_decoder_rounds()
{
    // A build from Git may have a word for its last number.
    const auto number = [](const std::string& text) {
        int value = std::numeric_limits<int>::max();
        std::from_chars(text.data(), text.data() + text.size(), value);
        return value;
    };
    constexpr std::tuple first_that_rounds{3, 10, 10};
    return std::tuple{number(gr::major_version()), number(gr::api_version()),
                      number(gr::minor_version())} >= first_that_rounds;
}

} // namespace gr::pscc::fec_api
