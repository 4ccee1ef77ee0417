// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec_frames.h"

#include <gnuradio/pscc/fec_coders.h>

#include <cmath>
#include <stdexcept>

namespace gr::pscc::fec_api
{

frame_size checked_frame(const frame_code& code, std::size_t bits)
{
    if (bits > max_fec_symbols || code.frame_symbols(bits) > max_fec_symbols) {
        throw std::invalid_argument(
            fmt::format("an FEC API frame may have {} symbols, but {} bits need more; "
                        "pscc.encoder and pscc.decoder take longer frames and streams",
                        max_fec_symbols, bits));
    }
    return {bits, code.frame_symbols(bits)};
}

frame_size declared_frame(const frame_code& code, std::int64_t frame_bits)
{
    if (frame_bits < 1 || frame_bits % code.k() != 0) {
        throw std::invalid_argument(fmt::format(
            "frame_bits must be a positive multiple of k = {}, got {}", code.k(), frame_bits));
    }
    return checked_frame(code, static_cast<std::size_t>(frame_bits));
}

frame_size period_of(const frame_code& code)
{
    const pscc::code* convolutional = code.convolutional();
    if (convolutional == nullptr) {
        return {1, code.turbo()->n()};
    }
    const std::size_t steps = convolutional->period();
    return {steps * static_cast<std::size_t>(code.k()), convolutional->symbols_in(steps)};
}

double rate_rounded_up(std::size_t outputs, std::size_t inputs)
{
    const auto top = static_cast<double>(outputs);
    const auto bottom = static_cast<double>(inputs);
    const double rate = top / bottom;
    return std::fma(rate, bottom, -top) < 0 ? std::nextafter(rate, HUGE_VAL) : rate;
}

void warn_of_mtu(gr::logger& logger, std::size_t counted_bits, std::size_t mtu_bits)
{
    if (counted_bits > mtu_bits) {
        logger.warn("the stock tagged wrapper would stall at a frame of frame_bits bits: that "
                    "needs an MTU of {:d} bytes, and it has {:d}",
                    (counted_bits + byte_bits - 1) / byte_bits, mtu_bits / byte_bits);
    }
}

} // namespace gr::pscc::fec_api
