// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoder_base.h"
#include "tag_positions.h"

#include <gnuradio/pscc/link_monitor.h>
#include <gnuradio/pscc/soft_stream_decoder.h>
#include <gnuradio/pscc/stream_decoder.h>

namespace gr::pscc
{
namespace
{

/// A stream that is heard from its beginning.
class stream_block : public decoder_base
{
protected:
    stream_block(const code& code, input_type type)
        : decoder_base({"symbols", type, code.n(), 0, "", ""}, code.rate()), d_code(code),
          d_monitor(code, type)
    {
    }

    /// Both append to the output, and show the monitor what they appended.
    virtual void decode(symbols steps) = 0;
    virtual void flush() = 0;

    void restart() override
    {
        d_monitor.reset();
        d_symbols = 0;
    }

    const code d_code;
    link_monitor d_monitor;

private:
    quality_window& window() override { return d_monitor.window(); }
    std::uint64_t items_in(std::uint64_t steps) const override { return d_code.symbols_in(steps); }
    std::uint64_t steps_in(std::uint64_t items) const override { return d_code.steps_in(items); }
    std::uint64_t output_index(std::uint64_t item) const override { return bit_of(d_code, item); }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        d_monitor.add_symbols({d_type, items, count});
        decode({d_type, items, count});
        d_symbols += count;
        place_tags(0, d_symbols, 0);
    }

    std::size_t end_input() override
    {
        flush();
        d_monitor.end_codeword();
        return 0;
    }

    std::uint64_t d_symbols = 0;
};

class hard_stream_block : public stream_block
{
public:
    hard_stream_block(const code& code, input_type type, std::size_t traceback)
        : gr::block("pscc_decoder", input_of(type), output_of(false)), stream_block(code, type),
          d_decoder(code, type, traceback)
    {
    }

    std::size_t traceback() const override { return d_decoder.traceback(); }

private:
    void restart() override
    {
        stream_block::restart();
        d_decoder.reset();
    }

    void decode(symbols steps) override
    {
        const std::size_t before = d_bits.items.size();
        d_decoder.push(steps, d_bits.items);
        monitor_from(before);
    }

    void flush() override
    {
        const std::size_t before = d_bits.items.size();
        d_decoder.flush(d_bits.items);
        monitor_from(before);
    }

    void monitor_from(std::size_t first)
    {
        d_monitor.add_bits(d_bits.items.data() + first, d_bits.items.size() - first);
    }

    stream_decoder d_decoder;
};

class soft_stream_block : public stream_block
{
public:
    soft_stream_block(const code& code, input_type type, std::size_t traceback)
        : gr::block("pscc_decoder", input_of(type), output_of(true)), stream_block(code, type),
          d_decoder(code, traceback)
    {
    }

    std::size_t traceback() const override { return d_decoder.traceback(); }

private:
    void restart() override
    {
        stream_block::restart();
        d_decoder.reset();
    }

    void decode(symbols steps) override
    {
        const std::size_t before = d_soft_bits.items.size();
        d_decoder.push(steps, d_soft_bits.items);
        monitor_from(before);
    }

    void flush() override
    {
        const std::size_t before = d_soft_bits.items.size();
        d_decoder.flush(d_soft_bits.items);
        monitor_from(before);
    }

    void monitor_from(std::size_t first)
    {
        decide(d_soft_bits.items.data() + first, d_soft_bits.items.size() - first, d_decisions);
        d_monitor.add_bits(d_decisions.data(), d_decisions.size());
    }

    soft_stream_decoder d_decoder;
    std::vector<std::uint8_t> d_decisions;
};

} // namespace

decoder::sptr make_stream_decoder(const code& code, input_type type, std::size_t traceback,
                                  bool soft)
{
    if (soft)
        return gnuradio::make_block_sptr<soft_stream_block>(code, type, traceback);
    return gnuradio::make_block_sptr<hard_stream_block>(code, type, traceback);
}

} // namespace gr::pscc
