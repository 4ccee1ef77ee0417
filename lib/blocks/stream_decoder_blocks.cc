// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoder_base.h"
#include "tag_positions.h"

#include <gnuradio/pscc/link_monitor.h>
#include <gnuradio/pscc/soft_stream_decoder.h>
#include <gnuradio/pscc/stream_decoder.h>

#include <type_traits>

namespace gr::pscc
{
namespace
{

/// A stream that is heard from its beginning, by a stream_decoder or a soft_stream_decoder.
template <class Decoder>
class stream_block final : public decoder_base
{
public:
    stream_block(const code& code, input_type type, Decoder decoder)
        : gr::block("pscc_decoder", input_of(type), output_of(soft)),
          decoder_base({"symbols", type, code.n(), 0, "", ""}, code.rate()), d_code(code),
          d_decoder(std::move(decoder)), d_monitor(code, type)
    {
    }

    std::size_t traceback() const override { return d_decoder.traceback(); }

private:
    static constexpr bool soft = std::is_same_v<Decoder, soft_stream_decoder>;

    quality_window& window() override { return d_monitor.window(); }
    std::uint64_t items_in(std::uint64_t steps) const override { return d_code.symbols_in(steps); }
    std::uint64_t steps_in(std::uint64_t items) const override { return d_code.steps_in(items); }
    std::uint64_t output_index(std::uint64_t item) const override { return bit_of(d_code, item); }

    void restart() override
    {
        d_decoder.reset();
        d_monitor.reset();
        d_symbols = 0;
    }

    void push(const std::uint8_t* items, std::size_t count) override
    {
        const symbols steps{d_type, items, count};
        d_monitor.add_symbols(steps);
        const std::size_t before = output().size();
        d_decoder.push(steps, output());
        monitor_from(before);
        d_symbols += count;
        place_tags(0, d_symbols, 0);
    }

    std::size_t end_input() override
    {
        const std::size_t before = output().size();
        d_decoder.flush(output());
        monitor_from(before);
        d_monitor.end_codeword();
        return 0;
    }

    auto& output()
    {
        if constexpr (soft)
            return d_soft_bits.items;
        else
            return d_bits.items;
    }

    void monitor_from(std::size_t first)
    {
        const std::size_t count = output().size() - first;
        if constexpr (soft) {
            decide(output().data() + first, count, d_decisions);
            d_monitor.add_bits(d_decisions.data(), count);
        } else {
            d_monitor.add_bits(output().data() + first, count);
        }
    }

    const code d_code;
    Decoder d_decoder;
    link_monitor d_monitor;
    std::vector<std::uint8_t> d_decisions; // the signs of soft bits
    std::uint64_t d_symbols = 0;
};

} // namespace

decoder::sptr make_stream_decoder(const code& code, input_type type, std::size_t traceback,
                                  bool soft)
{
    if (soft)
        return gnuradio::make_block_sptr<stream_block<soft_stream_decoder>>(
            code, type, soft_stream_decoder(code, traceback));
    return gnuradio::make_block_sptr<stream_block<stream_decoder>>(
        code, type, stream_decoder(code, type, traceback));
}

} // namespace gr::pscc
