// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/framing.h>

#include <limits>
#include <stdexcept>

namespace gr::pscc
{

using std::to_string;

mode parse_mode(const std::string& name)
{
    if (name == "streaming")
        return mode::streaming;
    if (name == "terminated")
        return mode::terminated;
    if (name == "truncated")
        return mode::truncated;
    if (name == "tailbiting")
        return mode::tailbiting;
    throw std::invalid_argument(
        "mode must be 'streaming', 'terminated', 'truncated' or 'tailbiting', got '" + name + "'");
}

mode parse_frame_mode(const std::string& name)
{
    if (name != "terminated" && name != "truncated" && name != "tailbiting")
        throw std::invalid_argument(
            "mode must be 'terminated', 'truncated' or 'tailbiting', got '" + name + "'");
    return parse_mode(name);
}

std::size_t tail_steps(const code& code, mode mode)
{
    return mode == mode::terminated ? code.memory() : 0;
}

std::size_t frame_symbols(const code& code, mode mode, std::size_t bits)
{
    if (bits % code.k() != 0)
        throw std::invalid_argument("the number of bits must be a multiple of k = " +
                                    to_string(code.k()) + ", got " + to_string(bits));
    const std::size_t steps = bits / code.k();
    const std::size_t tail = tail_steps(code, mode);
    if (steps > std::numeric_limits<std::size_t>::max() / code.n() - tail)
        throw std::invalid_argument("a frame of " + to_string(bits) +
                                    " bits is too long to address");
    return (steps + tail) * code.n();
}

std::size_t whole_steps(const code& code, std::size_t symbols)
{
    if (symbols % code.n() != 0)
        throw std::invalid_argument("the number of symbols must be a whole number of steps, a "
                                    "multiple of n = " +
                                    to_string(code.n()) + ", got " + to_string(symbols));
    return symbols / code.n();
}

std::size_t frame_bits(const code& code, mode mode, std::size_t symbols)
{
    const std::size_t steps = whole_steps(code, symbols);
    const std::size_t tail = tail_steps(code, mode);
    if (steps < tail)
        throw std::invalid_argument("a terminated frame must hold at least its tail of " +
                                    to_string(tail * code.n()) + " symbols, got " +
                                    to_string(symbols));
    return (steps - tail) * code.k();
}

} // namespace gr::pscc
