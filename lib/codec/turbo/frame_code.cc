// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_code.h>

#include <limits>
#include <stdexcept>

namespace gr::pscc
{

frame_code::frame_code(const code& code, pscc::mode mode) : d_code(code), d_mode(mode)
{
    if (mode == mode::streaming)
        throw std::invalid_argument("a frame's mode cannot be 'streaming'");
}

frame_code::frame_code(const turbo_code& code, pscc::mode mode)
    : d_code(code.component()), d_turbo(code), d_mode(mode)
{
    if (mode == mode::streaming)
        throw std::invalid_argument("a turbo code permutes whole frames, so its mode cannot be "
                                    "'streaming'; use 'terminated' and a frame length");
    if (mode == mode::tailbiting)
        throw std::invalid_argument("a turbo frame starts in state 0 and has no tail to save, so "
                                    "its mode cannot be 'tailbiting'; use 'terminated'");
}

frame_code::frame_code(const std::string& text, pscc::mode mode)
    : frame_code(turbo_code::is_named_by(text) ? frame_code(turbo_code(text), mode)
                                               : frame_code(code(text), mode))
{
}

std::string frame_code::str() const { return d_turbo ? d_turbo->str() : d_code.str(); }

double frame_code::rate() const { return d_turbo ? d_turbo->rate() : d_code.rate(); }

std::size_t frame_code::min_bits() const { return d_turbo ? turbo_code::min_bits : 0; }

std::size_t frame_code::max_bits() const
{
    return d_turbo ? turbo_code::max_bits : std::numeric_limits<std::size_t>::max();
}

std::size_t frame_code::frame_symbols(std::size_t bits) const
{
    return d_turbo ? d_turbo->frame_symbols(bits) : pscc::frame_symbols(d_code, d_mode, bits);
}

std::size_t frame_code::frame_bits(std::size_t symbols) const
{
    return d_turbo ? d_turbo->frame_bits(symbols) : pscc::frame_bits(d_code, d_mode, symbols);
}

std::size_t frame_code::decodable_bits(input_type type, std::size_t symbols) const
{
    return d_turbo ? d_turbo->frame_bits(symbols)
                   : pscc::decodable_bits(d_code, d_mode, type, symbols);
}

void frame_code::encode(const std::uint8_t* bits, std::size_t count, std::uint8_t* out) const
{
    if (d_turbo)
        d_turbo->encode(bits, count, out);
    else
        encode_frame(d_code, d_mode, bits, count, out);
}

bool frame_code::operator==(const frame_code& other) const
{
    return d_code == other.d_code && d_turbo == other.d_turbo &&
           (d_turbo || d_mode == other.d_mode);
}

} // namespace gr::pscc
