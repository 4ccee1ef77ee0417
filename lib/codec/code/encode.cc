// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/encode.h>

#include "codec/code/code_tables.h"
#include "codec/code/feedback.h"
#include "codec/code/partial_simplex.h"

#include <algorithm>

namespace gr::pscc
{
namespace
{

/// A writer may overwrite this many bytes after a codeword.
constexpr std::size_t slack = partial_simplex::codeword_slack;

/// Frames and punctured streams are encoded in pieces of about this many symbols.
constexpr std::size_t encoded_piece_symbols = 16384;

/// Writes the codewords of a code with tables. It holds copies of what it needs, because a store
/// of bytes could otherwise alias them.
class table_writer
{
public:
    explicit table_writer(const code_tables& tables)
        : d_words(tables.row_words), d_low(tables.low_rows.data()), d_high(tables.high_rows.data())
    {
    }

    void write_word(std::size_t low, std::size_t high, std::uint8_t* out) const
    {
        const std::uint64_t word = d_low[low] ^ d_high[high];
        std::memcpy(out, &word, sizeof(word));
    }

    void operator()(std::uint32_t branch, std::uint8_t* out) const
    {
        for (std::size_t i = 0; i < d_words; ++i)
            write_word(branch % 256 * d_words + i, branch / 256 * d_words + i, out + 8 * i);
    }

private:
    std::size_t d_words;
    const std::uint64_t* d_low;
    const std::uint64_t* d_high;
};

void write_codeword(const code& code, std::uint32_t branch, std::uint8_t* out)
{
    if (code.is_partial_simplex())
        partial_simplex::write_codeword(code, branch, out);
    else
        table_writer(code_tables::of(code))(branch, out);
}

/// The branch that leaves `state` on a step's k bits.
std::uint32_t branch_of(const code& code, std::uint32_t state, const std::uint8_t* bits)
{
    std::uint32_t input = 0;
    for (int i = 0; i < code.k(); ++i)
        input |= (bits[i] != 0 ? 1U : 0U) << i;
    return code.branch(state, input);
}

std::uint32_t state_after(const code& code, std::uint32_t branch)
{
    return branch & (code.states() - 1);
}

/// The steps of a plain shift register with k = 1, where the general loop would be all the work.
template <class Writer>
std::uint32_t shift_in(const code& code, std::uint32_t state, const std::uint8_t* bits,
                       std::size_t steps, std::uint8_t* out, Writer write)
{
    const std::size_t n = code.n();
    const std::uint32_t mask = code.branches() - 1;
    for (std::size_t step = 0; step < steps; ++step) {
        state = state << 1 | (bits[step] != 0 ? 1 : 0);
        write(state & mask, out + step * n);
    }
    return state_after(code, state);
}

/// Writes all n symbols of each step, and returns the state after them. No bits mean a tail.
std::uint32_t write_steps(const code& code, std::uint32_t state, const std::uint8_t* bits,
                          std::size_t steps, std::uint8_t* out)
{
    // The next steps mend what a writer overruns. The last few have no room for it.
    const std::size_t n = code.n();
    const std::size_t roomy = steps - std::min(steps, (slack + n - 1) / n);
    std::size_t step = 0;
    if (bits != nullptr && code.k() == 1 && code.feedback() == 0) {
        if (code.is_partial_simplex() && n <= slack) {
            state = shift_in(code, state, bits, step = roomy, out, [](auto branch, auto* to) {
                partial_simplex::write_short_codeword(branch, to);
            });
        } else if (!code.is_partial_simplex() && n <= 8) {
            const table_writer table(code_tables::of(code));
            state = shift_in(code, state, bits, step = roomy, out, [table](auto branch, auto* to) {
                table.write_word(branch % 256, branch / 256, to);
            });
        }
    }
    for (; step < steps; ++step) {
        const std::uint32_t branch =
            bits != nullptr ? branch_of(code, state, bits + step * code.k()) : state << code.k();
        (step < roomy ? write_codeword : branch_codeword)(code, branch, out + step * n);
        state = state_after(code, branch);
    }
    return state;
}

/// Moves the symbols that are sent to the front, and returns their number.
std::size_t puncture(const code& code, std::uint64_t first_step, std::uint8_t* symbols,
                     std::size_t count)
{
    const char* const pattern = code.puncture().data();
    const std::size_t length = code.puncture().size();
    std::size_t place = first_step % code.period() * code.n() % length;
    std::size_t sent = 0;
    for (std::size_t i = 0; i < count; ++i) {
        symbols[sent] = symbols[i];
        sent += pattern[place] - '0';
        place = place + 1 < length ? place + 1 : 0;
    }
    return sent;
}

} // namespace

void branch_codeword(const code& code, std::uint32_t branch, std::uint8_t* out)
{
    if (code.is_partial_simplex() && code.states() >= slack) { // whole pieces, so no overrun
        write_codeword(code, branch, out);
        return;
    }
    thread_local std::vector<std::uint8_t> padded;
    padded.resize(code.n() + slack);
    write_codeword(code, branch, padded.data());
    std::copy_n(padded.begin(), code.n(), out);
}

stream_encoder::stream_encoder(const code& code, std::uint32_t state) : d_code(code), d_state(state)
{
}

std::size_t stream_encoder::encode(const std::uint8_t* bits, std::size_t steps, std::uint8_t* out)
{
    const std::size_t n = d_code.n();
    const std::size_t piece_steps = std::max<std::size_t>(16, encoded_piece_symbols / n);
    std::vector<std::uint8_t> whole(d_code.punctured() ? std::min(steps, piece_steps) * n : 0);
    std::size_t written = 0;
    for (std::size_t done = 0; done < steps; done += piece_steps) {
        poll_interruption();
        const std::size_t count = std::min(piece_steps, steps - done);
        std::size_t sent = count * n;
        d_state = write_steps(d_code, d_state, bits != nullptr ? bits + done * d_code.k() : nullptr,
                              count, whole.empty() ? out + written : whole.data());
        if (!whole.empty()) {
            sent = puncture(d_code, d_step, whole.data(), sent);
            std::copy_n(whole.begin(), sent, out + written);
        }
        d_step += count;
        written += sent;
    }
    return written;
}

std::size_t stream_encoder::encode_zeros(std::size_t steps, std::uint8_t* out)
{
    return encode(nullptr, steps, out);
}

void stream_encoder::skip(const std::uint8_t* bits, std::size_t steps)
{
    // Without feedback, only the last few steps decide the state.
    const std::size_t matter =
        d_code.feedback() != 0 ? steps : std::min<std::size_t>(steps, d_code.memory());
    std::uint32_t state = d_state;
    for (std::size_t step = steps - matter; step < steps; ++step)
        state = state_after(d_code, branch_of(d_code, state, bits + step * d_code.k()));
    reset(state, d_step + steps);
}

std::size_t stream_encoder::symbols_in(std::size_t steps) const
{
    return d_code.symbols_in(d_step + steps) - d_code.symbols_in(d_step);
}

std::uint32_t start_state(const code& code, mode mode, const std::uint8_t* bits, std::size_t count)
{
    const std::size_t steps = count / code.k();
    if (mode != mode::tailbiting || steps == 0)
        return 0;
    stream_encoder encoder(code);
    if (code.feedback() != 0) {
        frame_symbols(code, mode, count);
        encoder.skip(bits, steps);
        return circular_state(code, steps, encoder.state()).value_or(0);
    }
    for (std::size_t done = 0; done < static_cast<std::size_t>(code.memory()); done += steps)
        encoder.skip(bits, steps);
    return encoder.state();
}

void encode_frame(const code& code, mode mode, const std::uint8_t* bits, std::size_t count,
                  std::uint8_t* out)
{
    frame_symbols(code, mode, count);
    stream_encoder encoder(code, start_state(code, mode, bits, count));
    out += encoder.encode(bits, count / code.k(), out);
    encoder.encode_zeros(tail_steps(code, mode), out);
}

} // namespace gr::pscc
