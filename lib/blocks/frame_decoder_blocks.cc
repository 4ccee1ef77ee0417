// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoder_base.h"
#include "tag_positions.h"

#include <gnuradio/pscc/link_monitor.h>
#include <gnuradio/pscc/soft_stream_decoder.h>

#include <optional>

namespace gr::pscc
{
namespace
{

class frame_block : public decoder_base
{
public:
    std::size_t traceback() const override { return 0; }

protected:
    frame_block(const frame_code& code, input_type type, const frame_layout& layout)
        : decoder_base({"symbols", type, step_symbols(code), fixed_symbols(code, layout),
                        layout.length_tag, layout.start_tag},
                       code.rate()),
          d_code(code)
    {
    }

    static std::size_t step_symbols(const frame_code& code)
    {
        return code.turbo() != nullptr ? code.turbo()->n() : code.convolutional()->n();
    }

    static std::size_t fixed_symbols(const frame_code& code, const frame_layout& layout)
    {
        return layout.tagged() ? 0 : code.frame_symbols(layout.bits);
    }

    const frame_code d_code;
    std::size_t d_frame_bits = 0;
    std::vector<std::uint8_t> d_message;

private:
    std::uint64_t output_index(std::uint64_t item) const override { return bit_of(d_code, item); }
};

/// The Viterbi decoder takes a frame's steps as they come, so the symbols need no room.
class viterbi_frame_block : public frame_block
{
public:
    viterbi_frame_block(const frame_code& code, input_type type, const frame_layout& layout)
        : gr::block("pscc_decoder", input_of(type), output_of(false)),
          frame_block(code, type, layout), d_trellis_code(*d_code.convolutional()),
          d_decoder(d_trellis_code, code.mode(), type), d_monitor(d_trellis_code, type)
    {
        if (!layout.tagged())
            d_decoder.check_frame(fixed_symbols(code, layout));
    }

private:
    quality_window& window() override { return d_monitor.window(); }
    void restart() override { d_monitor.reset(); }

    std::uint64_t items_in(std::uint64_t steps) const override
    {
        return d_trellis_code.symbols_in(steps);
    }

    std::uint64_t steps_in(std::uint64_t items) const override
    {
        return d_trellis_code.steps_in(items);
    }

    std::size_t begin_frame(std::size_t items) override
    {
        d_frame_bits = d_decoder.check_frame(items);
        d_decoder.begin(items);
        d_monitor.end_codeword();
        return d_frame_bits;
    }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        d_decoder.push({d_type, items, count});
        d_monitor.add_symbols({d_type, items, count});
    }

    void end_frame() override
    {
        d_message.resize(d_frame_bits);
        d_decoder.finish(d_message.data());
        if (!d_decoder.proven())
            tag_frame(pmt::mp("proven"), pmt::PMT_F);
        d_monitor.set_start_state(
            start_state(d_trellis_code, d_code.mode(), d_message.data(), d_frame_bits));
        d_monitor.add_bits(d_message.data(), d_frame_bits);
        d_monitor.end_codeword();
        d_bits.items.insert(d_bits.items.end(), d_message.begin(), d_message.end());
    }

    const code& d_trellis_code;
    frame_decoder d_decoder;
    link_monitor d_monitor;
};

/// Turbo codes and soft output need all of a frame's symbols at once.
class whole_frame_block : public frame_block
{
public:
    whole_frame_block(const frame_code& code, input_type type, const frame_layout& layout,
                      const decoder_options& options)
        : gr::block("pscc_decoder", input_of(type), output_of(options.soft_output)),
          frame_block(code, type, layout), d_soft(options.soft_output),
          d_decoder(code, type, settings_of(options))
    {
        if (d_soft && code.mode() == mode::tailbiting)
            d_circular.emplace(*code.convolutional());
        else if (d_soft && code.convolutional() != nullptr)
            d_linear.emplace(*code.convolutional(), code.mode(), soft_algorithm::max_log);
        if (!layout.tagged())
            check_frame(fixed_symbols(code, layout));
    }

private:
    static decoder_settings settings_of(const decoder_options& options)
    {
        decoder_settings settings;
        if (options.max_rounds != 0)
            settings.max_rounds = options.max_rounds;
        return settings;
    }

    quality_window& window() override { return d_window; }
    void restart() override { d_window.reset(); }

    std::size_t check_frame(std::size_t items) const
    {
        if (d_circular)
            return d_circular->check_frame(items);
        return d_linear ? d_linear->check_frame(items) : d_decoder.check_frame(items);
    }

    std::size_t begin_frame(std::size_t items) override
    {
        d_frame_bits = check_frame(items);
        d_frame.clear();
        return d_frame_bits;
    }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        d_frame.insert(d_frame.end(), items, items + count * symbol_size(d_type));
    }

    void end_frame() override
    {
        if (d_frame_bits == 0)
            return;
        const symbols received(d_type, d_frame.data(), d_frame.size() / symbol_size(d_type));
        if (d_soft)
            decode_soft(received);
        else
            decode(received);
        measure(received);
    }

    void decode(symbols received)
    {
        d_message.resize(d_frame_bits);
        tag_rounds(d_decoder.decode(received, d_message.data()));
        d_bits.items.insert(d_bits.items.end(), d_message.begin(), d_message.end());
    }

    void decode_soft(symbols received)
    {
        std::vector<float>& queue = d_soft_bits.items;
        queue.resize(queue.size() + d_frame_bits);
        float* const soft_bits = &queue[queue.size() - d_frame_bits];
        if (d_circular)
            d_circular->decode(received, soft_bits);
        else if (d_linear)
            d_linear->decode(received, nullptr, soft_bits);
        else
            tag_rounds(d_decoder.decode_soft(received, soft_bits));
        decide(soft_bits, d_frame_bits, d_message);
    }

    void tag_rounds(const frame_code_decoder::outcome& outcome)
    {
        tag_frame(pmt::mp("rounds"), pmt::from_long(outcome.rounds));
        tag_frame(pmt::mp("converged"), pmt::from_bool(outcome.converged));
    }

    void measure(symbols received)
    {
        const bool chosen = d_window.bits_to_skip() == 0;
        d_window.count(d_frame_bits, chosen);
        if (!chosen)
            return;
        d_codeword.resize(received.size());
        d_code.encode(d_message.data(), d_frame_bits, d_codeword.data());
        if (const code* with_tail = d_code.convolutional())
            received = received.slice(0, first_symbol_of(*with_tail, d_frame_bits));
        d_window.add(received, d_codeword.data(), d_frame_bits);
    }

    const bool d_soft;
    frame_code_decoder d_decoder;
    std::optional<soft_decoder> d_linear;
    std::optional<soft_tailbiting_decoder> d_circular;
    quality_window d_window;
    std::vector<std::uint8_t> d_frame;
    std::vector<std::uint8_t> d_codeword;
};

} // namespace

decoder::sptr make_frame_decoder(const frame_code& code, input_type type,
                                 const frame_layout& layout, const decoder_options& options)
{
    if (code.turbo() != nullptr || options.soft_output)
        return gnuradio::make_block_sptr<whole_frame_block>(code, type, layout, options);
    return gnuradio::make_block_sptr<viterbi_frame_block>(code, type, layout);
}

} // namespace gr::pscc
