// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/fec_coders.h>

#include "fec_frames.h"

#include <mutex>
#include <stdexcept>
#include <thread>
#include <utility>

// The FEC API never tells a coder which wrapper holds it. Only two wrappers ask an encoder's rate,
// both when they are made: the tagged one straight after it has given its MTU as a frame size, and
// the async one in packed mode.

namespace gr::pscc
{
namespace
{

using namespace fec_api;

class fec_encoder_impl final : public fec_encoder
{
public:
    fec_encoder_impl(frame_code code, std::int64_t frame_bits)
        : fec_encoder("pscc_fec_encoder"), d_code(std::move(code))
    {
        set_frame_bits(frame_bits);
    }

    double code_rate() const override
    {
        const frame_size period = period_of(d_code);
        return static_cast<double>(period.symbols) / static_cast<double>(period.bits);
    }

    void set_frame_bits(std::int64_t frame_bits) override
    {
        const frame_size frame = declared_frame(d_code, frame_bits);
        const std::lock_guard lock(d_mutex);
        d_frame = d_declared = frame;
        d_refusal.clear();
    }

    int get_input_size() override
    {
        const std::lock_guard lock(d_mutex);
        return static_cast<int>(d_frame.bits);
    }

    int get_output_size() override
    {
        const std::lock_guard lock(d_mutex);
        return static_cast<int>(d_frame.symbols);
    }

    double rate() override
    {
        const std::lock_guard lock(d_mutex);
        if (d_resizer == std::this_thread::get_id()) {
            d_wrapper = wrapper::tagged;
            warn_of_mtu(*d_logger, d_declared.bits, d_frame.bits);
            d_frame = d_declared;
            d_resizer = {};
            d_refusal.clear();
        }
        if (d_wrapper == wrapper::tagged) {
            // The wrapper moves tags by this rate, so it counts the tail.
            return rate_rounded_up(d_declared.symbols, d_declared.bits);
        }
        // The wrapper sizes a buffer as this rate times its MTU, so leave room for a tail, however
        // small the MTU is.
        d_wrapper = wrapper::packed_async;
        return code_rate() + rate_rounded_up(spare_symbols(), byte_bits);
    }

    bool set_frame_size(unsigned int bits) override
    {
        const std::lock_guard lock(d_mutex);
        d_resizer = std::this_thread::get_id();
        try {
            d_frame = checked_frame(d_code, bits);
            check_wrapper_carries_frame();
            d_refusal.clear();
            return true;
        } catch (const std::invalid_argument& error) {
            // Not every wrapper heeds the result, but all skip a frame that has no output.
            d_frame = {bits, 0};
            d_refusal = error.what();
            return false;
        }
    }

    void generic_work(decltype(input_of(&generic_encoder::generic_work)) in, void* out) override
    {
        std::unique_lock lock(d_mutex);
        d_resizer = {};
        if (!d_refusal.empty()) {
            d_logger->error(
                "skipped a frame: {:s}. pscc.pdu_encoder takes any number of bytes, and "
                "pscc.encoder with length_tag any number of steps",
                d_refusal);
            return;
        }
        warn_of_later_loss();
        const std::size_t bits = d_frame.bits;
        lock.unlock();
        d_code.encode(static_cast<const std::uint8_t*>(in), bits, static_cast<std::uint8_t*>(out));
    }

private:
    enum class wrapper { other, tagged, packed_async };

    /// At least what any frame has beyond its share at the code's rate: a tail, and a part of the
    /// puncturing pattern.
    std::size_t spare_symbols() const
    {
        const code* code = d_code.convolutional();
        if (code == nullptr) {
            return 0;
        }
        return (tail_steps(*code, d_code.mode()) + code->period()) * code->n();
    }

    /// The tagged wrapper would throw in its thread, which leaves the flowgraph hanging.
    void check_wrapper_carries_frame() const
    {
        if (d_wrapper == wrapper::tagged && d_frame.symbols > tagged_encoder_symbols) {
            throw std::invalid_argument(fmt::format(
                "the stock tagged encoder carries {} symbols a frame, but {} bits need {}",
                tagged_encoder_symbols, d_frame.bits, d_frame.symbols));
        }
    }

    void warn_of_later_loss()
    {
        if (d_wrapper == wrapper::tagged && d_frame.symbols > tagged_decoder_symbols &&
            !std::exchange(d_warned, true)) {
            d_logger->warn(
                "a frame has {:d} symbols, but the stock tagged decoder stops above {:d}; "
                "decode it with pscc.decoder and length_tag",
                d_frame.symbols, tagged_decoder_symbols);
        }
        if (d_wrapper == wrapper::packed_async && d_frame.symbols % byte_bits != 0 &&
            !std::exchange(d_warned, true)) {
            d_logger->warn("the stock async encoder in packed mode cuts a frame of {:d} symbols to "
                           "whole bytes; use unpacked mode or pscc.pdu_encoder",
                           d_frame.symbols);
        }
    }

    const frame_code d_code;
    std::mutex d_mutex; // guards all below
    frame_size d_declared;
    frame_size d_frame;
    std::string d_refusal; // why the current frame is skipped, if it is
    wrapper d_wrapper = wrapper::other;
    std::thread::id d_resizer; // who has set a size since the last frame
    bool d_warned = false;
};

} // namespace

fec_encoder::sptr fec_encoder::make(const code& code, std::int64_t frame_bits,
                                    const std::string& mode)
{
    return make(frame_code(code, parse_frame_mode(mode)), frame_bits);
}

fec_encoder::sptr fec_encoder::make(const frame_code& code, std::int64_t frame_bits)
{
    return std::make_shared<fec_encoder_impl>(code, frame_bits);
}

} // namespace gr::pscc
