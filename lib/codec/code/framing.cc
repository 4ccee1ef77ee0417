// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/framing.h>

#include "codec/code/feedback.h"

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
    if (mode == mode::tailbiting && code.feedback() != 0 && steps != 0 &&
        !circular_state(code, steps, 0))
        throw std::invalid_argument(
            "this code cannot bite its tail in a frame of " + to_string(bits) +
            " bits: its feedback has a cycle whose length divides that, so most messages have no "
            "state to start and end in; use another length or mode");
    return code.symbols_in(steps + tail);
}

std::size_t whole_steps(const code& code, std::size_t symbols, std::uint64_t first_step)
{
    const std::uint64_t before = code.symbols_in(first_step);
    const std::uint64_t end = code.steps_in(before + symbols);
    const std::uint64_t whole = code.symbols_in(end) - before;
    if (whole != symbols)
        throw std::invalid_argument("the number of symbols must be a whole number of steps, " +
                                    (code.punctured()
                                         ? "such as " + to_string(whole) + " or " +
                                               to_string(code.symbols_in(end + 1) - before)
                                         : "a multiple of n = " + to_string(code.n())) +
                                    ", got " + to_string(symbols));
    return end - first_step;
}

std::size_t frame_bits(const code& code, mode mode, std::size_t symbols)
{
    const std::size_t steps = whole_steps(code, symbols);
    const std::size_t tail = tail_steps(code, mode);
    if (steps < tail)
        throw std::invalid_argument("a terminated frame must hold at least its tail of " +
                                    to_string(code.symbols_in(tail)) + " symbols, got " +
                                    to_string(symbols));
    const std::size_t bits = (steps - tail) * code.k();
    frame_symbols(code, mode, bits);
    return bits;
}

} // namespace gr::pscc
