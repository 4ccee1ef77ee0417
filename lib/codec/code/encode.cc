// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/encode.h>

#include "codec/code/codeword.h"

#include <algorithm>

namespace gr::pscc
{
namespace
{

/// The branch that leaves `state` on a step's k bits.
std::uint32_t branch_of(const code& code, std::uint32_t state, const std::uint8_t* bits)
{
    std::uint32_t branch = state << 1 | (bits[code.k() - 1] != 0 ? 1 : 0);
    for (int i = code.k() - 2; i >= 0; --i)
        branch = branch << 1 | (bits[i] != 0 ? 1 : 0);
    return branch;
}

std::uint32_t state_after(const code& code, std::uint32_t branch)
{
    return branch & (code.states() - 1);
}

} // namespace

stream_encoder::stream_encoder(const code& code, std::uint32_t state) : d_code(code), d_state(state)
{
}

void stream_encoder::encode(const std::uint8_t* bits, std::size_t steps, std::uint8_t* out)
{
    // Copies, because a store through `out` could otherwise alias the members.
    const code code = d_code;
    std::uint32_t state = d_state;

    // The next steps mend what write_codeword() overruns. The last few have no room for it.
    const std::size_t last_few = std::min(steps, (codeword_slack + code.n() - 1) / code.n());
    std::size_t step = 0;
    if (code.k() == 1 && code.n() <= codeword_slack) { // the loops below would be all of the work
        for (; step < steps - last_few; ++step) {
            state = state << 1 | (bits[step] != 0 ? 1 : 0);
            write_short_codeword(state, out + step * code.n());
        }
        state = state_after(code, state);
    }
    for (; step < steps - last_few; ++step) {
        const std::uint32_t branch = branch_of(code, state, bits + step * code.k());
        write_codeword(code, branch, out + step * code.n());
        state = state_after(code, branch);
    }
    for (; step < steps; ++step) {
        const std::uint32_t branch = branch_of(code, state, bits + step * code.k());
        branch_codeword(code, branch, out + step * code.n());
        state = state_after(code, branch);
    }
    d_state = state;
}

void stream_encoder::encode_zeros(std::size_t steps, std::uint8_t* out)
{
    for (std::size_t step = 0; step < steps; ++step) {
        const std::uint32_t branch = d_state << d_code.k();
        branch_codeword(d_code, branch, out + step * d_code.n());
        d_state = state_after(d_code, branch);
    }
}

std::uint32_t start_state(const code& code, mode mode, const std::uint8_t* bits, std::size_t count)
{
    const std::size_t steps = count / code.k();
    if (mode != mode::tailbiting || steps == 0)
        return 0;
    std::uint32_t state = 0;
    for (std::size_t back = code.memory(); back > 0; --back) {
        const std::size_t step = (steps - back % steps) % steps;
        state = state_after(code, branch_of(code, state, bits + step * code.k()));
    }
    return state;
}

void encode_frame(const code& code, mode mode, const std::uint8_t* bits, std::size_t count,
                  std::uint8_t* out)
{
    const std::size_t tail = tail_steps(code, mode);
    const std::size_t steps = frame_symbols(code, mode, count) / code.n() - tail;
    stream_encoder encoder(code, start_state(code, mode, bits, count));
    encoder.encode(bits, steps, out);
    encoder.encode_zeros(tail, out + steps * code.n());
}

} // namespace gr::pscc
