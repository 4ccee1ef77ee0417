// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/decoder.h>

#include "coding_block.h"
#include "frame_layout.h"
#include "quality_ports.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/pscc/frame_decoder.h>
#include <gnuradio/pscc/stream_decoder.h>
#include <gnuradio/pscc/sync_decoder.h>

#include <algorithm>

namespace gr::pscc
{
namespace
{

// With GNU Radio's usual 64 KiB, handing the input over takes longer than decoding it.
constexpr std::size_t input_buffer_bytes = std::size_t{1} << 20;

io_signature::sptr input_of(input_type type)
{
    return io_signature::make(1, 1, static_cast<int>(symbol_size(type)));
}

/// What the three kinds of decoder block share: the queue of decoded bits and the link quality.
class decoder_base : public decoder, public coding_block
{
public:
    double symbol_error_rate() const override { return d_ports.quality().symbol_error_rate(); }
    double ebn0_db() const override { return d_ports.quality().ebn0_db(d_code); }
    bool locked() const override { return d_ports.locked(); }

    // GNU Radio gives a block's input a buffer of twice its decimation, between these two calls.
    // That is the only say that a block has in it.
    bool check_topology(int /*ninputs*/, int /*noutputs*/) override
    {
        set_relative_rate(1, input_buffer_bytes / symbol_size(d_type) / 2 - 1);
        return true;
    }
    bool start() override
    {
        set_relative_rate(d_code.k(), d_code.n());
        d_bits.clear();
        d_next_bit = 0;
        d_monitor.reset();
        d_ports.restart(!d_sync);
        return coding_block::start();
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        d_monitor.set_thorough(d_ports.in_use());
        const int produced =
            coding_block::general_work(noutput_items, ninput_items, input_items, output_items);
        if (produced == WORK_DONE)
            d_ports.report(d_monitor);
        else
            d_ports.update(d_monitor);
        return produced;
    }

protected:
    decoder_base(const code& code, input_type type, bool sync, std::size_t frame_symbols = 0,
                 const std::string& length_tag = "")
        : coding_block({"symbols", type == input_type::bits, sync ? 1 : code.n(), frame_symbols,
                        length_tag}),
          d_code(code), d_type(type), d_monitor(code, type), d_ports(*this, code, !sync),
          d_sync(sync)
    {
        set_relative_rate(code.k(), code.n());
        for (const pmt::pmt_t& name : d_ports.names())
            message_port_register_out(name);
    }

    /// Queues the next decoded bits for the output.
    void deliver(const std::uint8_t* bits, std::size_t count)
    {
        d_bits.insert(d_bits.end(), bits, bits + count);
        d_monitor.add_bits(bits, count);
    }

    const code d_code;
    const input_type d_type;
    link_monitor d_monitor;
    quality_ports d_ports;

private:
    bool has_output() const override { return !d_bits.empty(); }

    std::size_t pull(std::uint8_t* out, std::size_t room) override
    {
        const std::size_t count = std::min(room, d_bits.size() - d_next_bit);
        std::copy_n(d_bits.data() + d_next_bit, count, out);
        d_next_bit += count;
        if (d_next_bit == d_bits.size()) {
            d_bits.clear();
            d_next_bit = 0;
        }
        return count;
    }

    std::uint64_t output_index(std::uint64_t symbol) const override
    {
        const std::uint64_t n = d_code.n();
        return symbol / n * d_code.k() + symbol % n * d_code.k() / n;
    }

    const bool d_sync;
    std::vector<std::uint8_t> d_bits;
    std::size_t d_next_bit = 0;
};

class frame_decoder_block : public decoder_base
{
public:
    frame_decoder_block(const code& code, input_type type, const frame_layout& layout)
        : gr::block("pscc_decoder", input_of(type), input_of(input_type::bits)),
          decoder_base(code, type, false, fixed_symbols(code, layout), layout.length_tag),
          d_mode(layout.mode), d_decoder(code, layout.mode, type)
    {
        if (!layout.tagged())
            d_decoder.check_frame(fixed_symbols(code, layout));
    }

    std::size_t traceback() const override { return 0; }

private:
    static std::size_t fixed_symbols(const code& code, const frame_layout& layout)
    {
        return layout.tagged() ? 0 : frame_symbols(code, layout.mode, layout.bits);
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
        d_monitor.set_start_state(start_state(d_code, d_mode, d_message.data(), d_frame_bits));
        deliver(d_message.data(), d_frame_bits);
        d_monitor.end_codeword();
    }

    const mode d_mode;
    frame_decoder d_decoder;
    std::size_t d_frame_bits = 0;
    std::vector<std::uint8_t> d_message;
};

class stream_decoder_block : public decoder_base
{
public:
    stream_decoder_block(const code& code, input_type type, std::size_t traceback)
        : gr::block("pscc_decoder", input_of(type), input_of(input_type::bits)),
          decoder_base(code, type, false), d_decoder(code, type, traceback)
    {
    }

    std::size_t traceback() const override { return d_decoder.traceback(); }

private:
    void restart() override
    {
        d_decoder.reset();
        d_symbols = 0;
    }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        d_released.clear();
        d_decoder.push({d_type, items, count}, d_released);
        d_monitor.add_symbols({d_type, items, count});
        deliver(d_released.data(), d_released.size());
        d_symbols += count;
        place_tags(0, d_symbols, 0);
    }

    std::size_t end_input() override
    {
        d_released.clear();
        d_decoder.flush(d_released);
        deliver(d_released.data(), d_released.size());
        d_monitor.end_codeword();
        return 0;
    }

    stream_decoder d_decoder;
    std::uint64_t d_symbols = 0;
    std::vector<std::uint8_t> d_released;
};

class sync_decoder_block : public decoder_base, private sync_decoder::listener
{
public:
    sync_decoder_block(const code& code, input_type type, std::size_t traceback)
        : gr::block("pscc_decoder", input_of(type), input_of(input_type::bits)),
          decoder_base(code, type, true), d_decoder(code, type, traceback, *this)
    {
    }

    std::size_t traceback() const override { return d_decoder.traceback(); }

private:
    void restart() override
    {
        d_decoder.reset();
        d_delivered = 0;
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
        d_monitor.end_codeword();
        if (d_delivered == 0 && !d_decoder.locked())
            d_logger->info("the stream ended before sync found a lock");
        return left_over;
    }

    void on_lock(std::uint64_t first_symbol, bool inverted) override
    {
        d_lock_symbol = first_symbol;
        d_lock_bit = d_delivered;
        d_inverted = inverted;
        drop_tags(first_symbol);
        d_monitor.join();
        d_ports.set_locked(true, d_monitor);
    }

    void on_steps(symbols steps) override { d_monitor.add_symbols(steps); }

    void on_bits(const std::uint8_t* bits, std::size_t count) override
    {
        if (d_delivered == d_lock_bit) {
            pmt::pmt_t value = pmt::make_dict();
            value = pmt::dict_add(value, pmt::mp("symbol"), pmt::from_uint64(d_lock_symbol));
            value = pmt::dict_add(value, pmt::mp("inverted"), pmt::from_bool(d_inverted));
            place_new_tag(d_lock_bit, pmt::mp("pscc_lock"), value);
        }
        deliver(bits, count);
        d_delivered += count;
        const std::uint64_t steps = (d_delivered - d_lock_bit) / d_code.k();
        place_tags(d_lock_symbol, d_lock_symbol + steps * d_code.n(), d_lock_bit);
    }

    void on_loss() override
    {
        d_monitor.reset();
        d_ports.set_locked(false, d_monitor);
    }

    sync_decoder d_decoder;
    std::uint64_t d_delivered = 0;
    // Where the present lock starts, in the input and in the output.
    std::uint64_t d_lock_symbol = 0;
    std::uint64_t d_lock_bit = 0;
    bool d_inverted = false;
};

} // namespace

decoder::sptr decoder::make(const code& code, const std::string& mode, std::int64_t frame_bits,
                            const std::string& input_type, std::int64_t traceback, bool sync,
                            const std::string& length_tag)
{
    const frame_layout layout(mode, frame_bits, length_tag);
    const pscc::input_type type = parse_input_type(input_type);
    if (traceback < 0)
        throw std::invalid_argument("traceback must not be negative, got " +
                                    std::to_string(traceback));
    if (layout.streaming()) {
        if (sync)
            return gnuradio::make_block_sptr<sync_decoder_block>(code, type, traceback);
        return gnuradio::make_block_sptr<stream_decoder_block>(code, type, traceback);
    }
    if (sync)
        throw std::invalid_argument("sync needs mode 'streaming', got '" + mode + "'");
    if (traceback != 0)
        throw std::invalid_argument("traceback must be 0 in mode '" + mode +
                                    "', which decodes whole frames, got " +
                                    std::to_string(traceback));
    return gnuradio::make_block_sptr<frame_decoder_block>(code, type, layout);
}

} // namespace gr::pscc
