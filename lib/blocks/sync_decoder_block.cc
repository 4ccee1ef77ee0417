// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoder_base.h"
#include "tag_positions.h"

#include <gnuradio/pscc/link_monitor.h>
#include <gnuradio/pscc/soft_stream_decoder.h>
#include <gnuradio/pscc/sync_decoder.h>

#include <optional>

namespace gr::pscc
{
namespace
{

/// A stream that is joined anywhere. Soft output comes from a second decoder, which is given the
/// steps that sync has set upright, and never runs ahead of the bits that sync has released.
class self_synchronising_block : public decoder_base, private sync_decoder::listener
{
public:
    self_synchronising_block(const code& code, input_type type, std::size_t traceback,
                             const decoder_options& options)
        : gr::block("pscc_decoder", input_of(type), output_of(options.soft_output)),
          decoder_base({"symbols", type, code.n(), 0, "", ""}, code.rate(), true), d_code(code),
          d_qpsk(options.qpsk), d_decoder(code, type, traceback, *this, options.qpsk),
          d_monitor(code, type)
    {
        if (options.soft_output)
            d_soft_decoder.emplace(code, traceback);
    }

    std::size_t traceback() const override { return d_decoder.traceback(); }

private:
    quality_window& window() override { return d_monitor.window(); }
    std::uint64_t output_index(std::uint64_t item) const override { return bit_of(d_code, item); }

    void restart() override
    {
        d_decoder.reset();
        d_monitor.reset();
        d_released = 0;
        d_soft_sent = 0;
    }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        d_decoder.push({d_type, items, count});
        if (!d_decoder.locked())
            drop_tags(d_decoder.oldest_symbol());
    }

    std::size_t end_input() override
    {
        const std::size_t left_over = d_decoder.flush();
        end_soft_bits();
        d_monitor.end_codeword();
        if (d_released == 0 && !d_decoder.locked())
            d_logger->info("the stream ended before sync found a lock");
        return left_over;
    }

    void on_lock(std::uint64_t first_symbol, bool inverted) override
    {
        d_lock_symbol = first_symbol;
        d_lock_bit = d_released;
        d_lock_tag = describe_lock(inverted);
        drop_tags(first_symbol);
        d_monitor.join();
        d_ports.set_locked(true, window());
        d_soft_ahead.clear();
        if (d_soft_decoder)
            d_soft_decoder->reset(start::unknown);
    }

    pmt::pmt_t describe_lock(bool inverted) const
    {
        pmt::pmt_t value = pmt::make_dict();
        value = pmt::dict_add(value, pmt::mp("symbol"), pmt::from_uint64(d_lock_symbol));
        value = pmt::dict_add(value, pmt::mp("inverted"), pmt::from_bool(inverted));
        if (d_decoder.ambiguous())
            value = pmt::dict_add(value, pmt::mp("ambiguous"), pmt::PMT_T);
        const sync_decoder::qpsk_phase phase = d_decoder.phase();
        if (!d_qpsk && phase.quarter_turns % 2 == 0 && !phase.mirrored)
            return value;
        value = pmt::dict_add(value, pmt::mp("quarter_turns"), pmt::from_long(phase.quarter_turns));
        return pmt::dict_add(value, pmt::mp("mirrored"), pmt::from_bool(phase.mirrored));
    }

    void on_steps(symbols steps) override
    {
        d_monitor.add_symbols(steps);
        if (d_soft_decoder)
            d_soft_decoder->push(steps, d_soft_ahead);
    }

    void on_bits(const std::uint8_t* bits, std::size_t count) override
    {
        if (d_released == d_lock_bit)
            place_new_tag(d_lock_bit, pmt::mp("pscc_lock"), d_lock_tag);
        d_monitor.add_bits(bits, count);
        d_released += count;
        const std::uint64_t steps = (d_released - d_lock_bit) / d_code.k();
        place_tags(d_lock_symbol, d_lock_symbol + d_code.symbols_in(steps), d_lock_bit);
        if (d_soft_decoder)
            send_soft_bits();
        else
            d_bits.items.insert(d_bits.items.end(), bits, bits + count);
    }

    void on_loss() override
    {
        end_soft_bits();
        d_monitor.reset();
        d_ports.set_locked(false, window());
    }

    void send_soft_bits()
    {
        const std::size_t count =
            std::min<std::size_t>(d_soft_ahead.size(), d_released - d_soft_sent);
        const auto end = d_soft_ahead.begin() + static_cast<std::ptrdiff_t>(count);
        d_soft_bits.items.insert(d_soft_bits.items.end(), d_soft_ahead.begin(), end);
        d_soft_ahead.erase(d_soft_ahead.begin(), end);
        d_soft_sent += count;
    }

    void end_soft_bits()
    {
        if (!d_soft_decoder || d_soft_sent == d_released)
            return;
        d_soft_decoder->flush(d_soft_ahead);
        send_soft_bits();
    }

    const code d_code;
    const bool d_qpsk;
    sync_decoder d_decoder;
    link_monitor d_monitor;
    std::uint64_t d_released = 0;

    // Where the present lock starts, in the input and in the output.
    std::uint64_t d_lock_symbol = 0;
    std::uint64_t d_lock_bit = 0;
    pmt::pmt_t d_lock_tag;

    std::optional<soft_stream_decoder> d_soft_decoder;
    std::vector<float> d_soft_ahead;
    std::uint64_t d_soft_sent = 0;
};

} // namespace

decoder::sptr make_sync_decoder(const code& code, input_type type, std::size_t traceback,
                                const decoder_options& options)
{
    return gnuradio::make_block_sptr<self_synchronising_block>(code, type, traceback, options);
}

} // namespace gr::pscc
