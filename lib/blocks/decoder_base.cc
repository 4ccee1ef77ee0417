// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoder_base.h"

#include <gnuradio/io_signature.h>

namespace gr::pscc
{
namespace
{

// With GNU Radio's usual 64 KiB, handing the input over takes longer than decoding it.
constexpr std::size_t input_buffer_bytes = std::size_t{1} << 20;

} // namespace

decoder_base::decoder_base(const input_format& format, double rate, bool searches)
    : coding_block(format), d_type(format.type), d_ports(*this, rate, !searches), d_rate(rate),
      d_searches(searches)
{
    set_relative_rate(rate);
    for (const pmt::pmt_t& name : d_ports.names())
        message_port_register_out(name);
}

io_signature::sptr decoder_base::input_of(input_type type)
{
    return io_signature::make(1, 1, static_cast<int>(symbol_size(type)));
}

io_signature::sptr decoder_base::output_of(bool soft)
{
    return io_signature::make(1, 1, soft ? sizeof(float) : 1);
}

// GNU Radio gives a block's input a buffer of twice its decimation, between this call and start().
// That is the only say that a block has in it.
bool decoder_base::check_topology(int /*ninputs*/, int /*noutputs*/)
{
    set_relative_rate(1, input_buffer_bytes / symbol_size(d_type) / 2 - 1);
    return true;
}

bool decoder_base::start()
{
    set_relative_rate(d_rate);
    d_bits.clear();
    d_soft_bits.clear();
    d_ports.restart(!d_searches);
    return coding_block::start();
}

int decoder_base::general_work(int noutput_items, gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    window().set_thorough(d_ports.in_use());
    const int produced =
        coding_block::general_work(noutput_items, ninput_items, input_items, output_items);
    if (produced == WORK_DONE)
        d_ports.report(window());
    else
        d_ports.update(window());
    return produced;
}

std::size_t decoder_base::pull(std::uint8_t* out, std::size_t room)
{
    return d_soft_bits.empty() ? d_bits.pull(out, room) : d_soft_bits.pull(out, room);
}

void decide(const float* soft_bits, std::size_t count, std::vector<std::uint8_t>& bits)
{
    bits.resize(count);
    std::transform(soft_bits, soft_bits + count, bits.begin(), [](float bit) { return bit > 0; });
}

} // namespace gr::pscc
