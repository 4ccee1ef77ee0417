// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding_block.h"
#include "frame_layout.h"
#include "output_queue.h"
#include "quality_ports.h"

#include <gnuradio/pscc/decoder.h>
#include <gnuradio/pscc/frame_code.h>

namespace gr::pscc
{

/// What every kind of decoder block shares: its buffers, its output and the link quality.
class decoder_base : public decoder, public coding_block
{
public:
    double symbol_error_rate() const override { return d_ports.quality().symbol_error_rate(); }
    double ebn0_db() const override { return d_ports.quality().ebn0_db(d_rate); }
    bool locked() const override { return d_ports.locked(); }

    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    /// `rate` is in bits a symbol. A block that `searches` starts with no lock.
    decoder_base(const input_format& format, double rate, bool searches = false);

    static io_signature::sptr input_of(input_type type);
    static io_signature::sptr output_of(bool soft);

    virtual quality_window& window() = 0;

    const input_type d_type;
    quality_ports d_ports;
    // A block uses one of the two.
    output_queue<std::uint8_t> d_bits;
    output_queue<float> d_soft_bits;

private:
    bool has_output() const override { return !d_bits.empty() || !d_soft_bits.empty(); }
    std::size_t pull(std::uint8_t* out, std::size_t room) override;

    const double d_rate;
    const bool d_searches;
};

/// Writes 1 for each soft bit that is positive, and 0 for the others.
void decide(const float* soft_bits, std::size_t count, std::vector<std::uint8_t>& bits);

decoder::sptr make_stream_decoder(const code& code, input_type type, std::size_t traceback,
                                  bool soft);
decoder::sptr make_sync_decoder(const code& code, input_type type, std::size_t traceback,
                                const decoder_options& options);
decoder::sptr make_frame_decoder(const frame_code& code, input_type type,
                                 const frame_layout& layout, const decoder_options& options);

} // namespace gr::pscc
