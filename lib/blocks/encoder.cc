// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/encoder.h>

#include "coding_block.h"
#include "frame_layout.h"
#include "output_queue.h"
#include "tag_positions.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/pscc/encode.h>

#include <algorithm>
#include <utility>

namespace gr::pscc
{
namespace
{

/// It queues bits, not symbols, and encodes them only as the output has room.
class encoder_impl : public encoder, public coding_block
{
public:
    encoder_impl(const code& code, const frame_layout& layout)
        : gr::block("pscc_encoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          coding_block({"bits", input_type::bits, static_cast<std::size_t>(code.k()), layout.bits,
                        layout.length_tag, ""}),
          d_code(code), d_mode(layout.mode), d_encoder(code)
    {
        if (layout.bits > 0)
            set_relative_rate(frame_symbols(code, d_mode, layout.bits), layout.bits);
        else
            set_relative_rate(code.symbols_in(code.period()), code.period() * code.k());
    }

private:
    void restart() override
    {
        d_encoder.reset();
        d_bits.clear();
        d_next_bit = 0;
        d_ready_bits = 0;
        d_stream_bits = 0;
        d_steps = 0;
        d_tail_steps = 0;
        d_overflow.clear();
    }

    std::uint64_t items_in(std::uint64_t steps) const override { return steps * d_code.k(); }
    std::uint64_t steps_in(std::uint64_t items) const override { return items / d_code.k(); }

    std::uint64_t output_index(std::uint64_t bit) const override
    {
        return first_symbol_of(d_code, bit);
    }

    std::size_t begin_frame(std::size_t items) override
    {
        frame_layout::check_length(items);
        restart();
        return frame_symbols(d_code, d_mode, items);
    }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        if (d_next_bit == d_bits.size()) {
            d_bits.clear();
            d_next_bit = 0;
            d_ready_bits = 0;
        }
        d_bits.insert(d_bits.end(), items, items + count);
        if (d_mode == mode::streaming) {
            d_ready_bits = d_bits.size();
            d_stream_bits += count;
            place_tags(0, d_stream_bits, 0);
        }
    }

    void end_frame() override
    {
        d_encoder.reset(start_state(d_code, d_mode, d_bits.data(), d_bits.size()));
        d_tail_steps = tail_steps(d_code, d_mode);
        d_ready_bits = d_bits.size();
    }

    bool has_output() const override
    {
        return !d_overflow.empty() || d_next_bit < d_ready_bits || d_tail_steps > 0;
    }

    std::size_t pull(std::uint8_t* out, std::size_t room) override
    {
        std::size_t written = d_overflow.pull(out, room);
        const std::size_t fitting =
            d_code.steps_in(d_code.symbols_in(d_steps) + room - written) - d_steps;
        written +=
            encode(std::min(fitting, (d_ready_bits - d_next_bit) / d_code.k()), out + written);
        while (written < room && has_output()) {
            if (d_next_bit < d_ready_bits) {
                d_overflow.items.resize(d_encoder.symbols_in(1));
                encode(1, d_overflow.items.data());
            } else {
                d_overflow.items.resize(d_encoder.symbols_in(d_tail_steps));
                d_encoder.encode_zeros(std::exchange(d_tail_steps, 0), d_overflow.items.data());
            }
            written += d_overflow.pull(out + written, room - written);
        }
        return written;
    }

    /// Returns the symbols written.
    std::size_t encode(std::size_t steps, std::uint8_t* out)
    {
        const std::size_t count = d_encoder.encode(d_bits.data() + d_next_bit, steps, out);
        d_next_bit += steps * d_code.k();
        d_steps += steps;
        return count;
    }

    const code d_code;
    const mode d_mode;
    stream_encoder d_encoder;

    std::vector<std::uint8_t> d_bits;
    std::size_t d_next_bit = 0;
    std::size_t d_ready_bits = 0; // none of a frame's until it is whole
    std::uint64_t d_stream_bits = 0;
    std::uint64_t d_steps = 0;    // encoded, of this frame or stream
    std::size_t d_tail_steps = 0; // still to encode

    output_queue<std::uint8_t> d_overflow; // a step that did not fit in the output, or a tail
};

class turbo_encoder_impl : public encoder, public coding_block
{
public:
    turbo_encoder_impl(const frame_code& code, const frame_layout& layout)
        : gr::block("pscc_encoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          coding_block({"bits", input_type::bits, static_cast<std::size_t>(code.k()), layout.bits,
                        layout.length_tag, ""}),
          d_code(*code.turbo())
    {
        if (!layout.tagged())
            d_code.frame_symbols(layout.bits);
        set_relative_rate(d_code.n(), 1);
    }

private:
    void restart() override { d_symbols.clear(); }

    std::uint64_t output_index(std::uint64_t bit) const override { return bit * d_code.n(); }

    std::size_t begin_frame(std::size_t items) override
    {
        d_bits.clear();
        return d_code.frame_symbols(items);
    }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        d_bits.insert(d_bits.end(), items, items + count);
    }

    void end_frame() override
    {
        d_symbols.items.resize(d_code.frame_symbols(d_bits.size()));
        d_code.encode(d_bits.data(), d_bits.size(), d_symbols.items.data());
    }

    bool has_output() const override { return !d_symbols.empty(); }
    std::size_t pull(std::uint8_t* out, std::size_t room) override
    {
        return d_symbols.pull(out, room);
    }

    const turbo_code d_code;
    std::vector<std::uint8_t> d_bits;
    output_queue<std::uint8_t> d_symbols;
};

} // namespace

encoder::sptr encoder::make(const code& code, const std::string& mode, std::int64_t frame_bits,
                            const std::string& length_tag)
{
    return gnuradio::make_block_sptr<encoder_impl>(code,
                                                   frame_layout(mode, frame_bits, length_tag));
}

encoder::sptr encoder::make(const turbo_code& code, const std::string& mode,
                            std::int64_t frame_bits, const std::string& length_tag)
{
    const frame_layout layout(frame_layout::turbo_mode(mode, frame_bits, length_tag), frame_bits,
                              length_tag);
    return gnuradio::make_block_sptr<turbo_encoder_impl>(frame_code(code, layout.mode), layout);
}

} // namespace gr::pscc
