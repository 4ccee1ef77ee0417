// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/fec_coders.h>

#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_decoder.h>

#include <atomic>
#include <climits>
#include <cmath>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <utility>

// The FEC API never tells a coder which wrapper holds it, and the wrappers differ in what they mean
// by a frame size and in what they can carry. Their calls give them away:
//
//   wrapper                       when it is made            for each frame
//   tagged encoder                set_frame_size, rate       set_frame_size
//   async encoder                 rate, if packed            set_frame_size
//   tagged decoder                set_frame_size, rate       as below
//   decoder that drops the tail                              get_input_size, rate, set_frame_size
//   decoder that counts the tail                             rate, set_frame_size
//
// The tagged decoder counts the tail before GNU Radio 3.10.6, and so does the async decoder of that
// time in packed mode. The stream wrappers never call rate or set_frame_size.

namespace gr::pscc
{
namespace
{

/// The type of generic_work's input: void*, or const void* from GNU Radio 3.10.11 on.
template <typename Coder, typename Input>
Input input_of(void (Coder::*)(Input, void*));
using encoder_input = decltype(input_of(&gr::fec::generic_encoder::generic_work));
using decoder_input = decltype(input_of(&gr::fec::generic_decoder::generic_work));

// The longest frames that the tagged wrappers fit in GNU Radio's default buffers, in symbols.
constexpr std::size_t tagged_encoder_symbols = 32768;
constexpr std::size_t tagged_decoder_symbols = 16383;

/// The stream decoder multiplies this ratio by up to 32,768 in an int.
constexpr std::size_t overflowing_symbols_a_bit = 65536;

constexpr std::size_t byte_bits = 8;

struct frame_size {
    std::size_t bits = 0;
    std::size_t symbols = 0;
};

frame_size checked_frame(const code& code, mode mode, std::size_t bits)
{
    if (bits > max_fec_symbols || frame_symbols(code, mode, bits) > max_fec_symbols) {
        throw std::invalid_argument(
            fmt::format("an FEC API frame may have {} symbols, but {} bits need more; "
                        "pscc.encoder and pscc.decoder take longer frames and streams",
                        max_fec_symbols, bits));
    }
    return {bits, frame_symbols(code, mode, bits)};
}

frame_size declared_frame(const code& code, mode mode, std::int64_t frame_bits)
{
    if (frame_bits < 1 || frame_bits % code.k() != 0) {
        throw std::invalid_argument(fmt::format(
            "frame_bits must be a positive multiple of k = {}, got {}", code.k(), frame_bits));
    }
    return checked_frame(code, mode, static_cast<std::size_t>(frame_bits));
}

/// The quotient rounded up, since the wrappers multiply by a rate and then truncate.
double rate_rounded_up(std::size_t outputs, std::size_t inputs)
{
    const auto top = static_cast<double>(outputs);
    const auto bottom = static_cast<double>(inputs);
    const double rate = top / bottom;
    return std::fma(rate, bottom, -top) < 0 ? std::nextafter(rate, HUGE_VAL) : rate;
}

/// A tagged wrapper throws in its thread at a frame above its MTU, before the coder hears of it.
void warn_of_mtu(gr::logger& logger, std::size_t counted_bits, std::size_t mtu_bits)
{
    if (counted_bits > mtu_bits) {
        logger.warn("the stock tagged wrapper would stall at a frame of frame_bits bits: that "
                    "needs an MTU of {:d} bytes, and it has {:d}",
                    (counted_bits + byte_bits - 1) / byte_bits, mtu_bits / byte_bits);
    }
}

class fec_encoder_impl final : public fec_encoder
{
public:
    fec_encoder_impl(const code& code, mode mode, std::int64_t frame_bits)
        : fec_encoder("pscc_fec_encoder"), d_code(code), d_mode(mode)
    {
        set_frame_bits(frame_bits);
    }

    double code_rate() const override { return static_cast<double>(d_code.n()) / d_code.k(); }

    void set_frame_bits(std::int64_t frame_bits) override
    {
        d_frame = d_declared = declared_frame(d_code, d_mode, frame_bits);
        d_refusal.clear();
    }

    int get_input_size() override { return static_cast<int>(d_frame.bits); }
    int get_output_size() override { return static_cast<int>(d_frame.symbols); }

    double rate() override
    {
        if (d_resized.exchange(false)) {
            // The size just set was the MTU, not a frame.
            d_wrapper = wrapper::tagged;
            warn_of_mtu(*d_logger, d_declared.bits, d_frame.bits);
            set_frame_bits(static_cast<std::int64_t>(d_declared.bits));
            return rate_rounded_up(d_frame.symbols, d_frame.bits);
        }
        // The wrapper sizes a buffer as this rate times its MTU, so leave room for a tail, however
        // small the MTU is.
        d_wrapper = wrapper::packed_async;
        const std::size_t tail = tail_steps(d_code, d_mode) * d_code.n();
        return rate_rounded_up(d_code.n(), static_cast<std::size_t>(d_code.k())) +
               rate_rounded_up(tail, byte_bits);
    }

    bool set_frame_size(unsigned int bits) override
    {
        d_resized = true;
        try {
            d_frame = checked_frame(d_code, d_mode, bits);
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

    void generic_work(encoder_input in, void* out) override
    {
        d_resized = false;
        if (!d_refusal.empty()) {
            d_logger->error(
                "skipped a frame: {:s}. pscc.pdu_encoder takes any number of bytes, and "
                "pscc.encoder with length_tag any number of steps",
                d_refusal);
            return;
        }
        warn_of_later_loss();
        encode_frame(d_code, d_mode, static_cast<const std::uint8_t*>(in), d_frame.bits,
                     static_cast<std::uint8_t*>(out));
    }

private:
    enum class wrapper { other, tagged, packed_async };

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

    code d_code;
    mode d_mode;
    frame_size d_declared;
    frame_size d_frame;
    std::string d_refusal; // why the current frame is skipped, if it is
    wrapper d_wrapper = wrapper::other;
    std::atomic<bool> d_resized = false; // since the last frame
    bool d_warned = false;
};

class fec_decoder_impl final : public fec_decoder
{
public:
    fec_decoder_impl(const code& code, mode mode, std::int64_t frame_bits)
        : fec_decoder("pscc_fec_decoder"), d_code(code), d_mode(mode),
          d_tail_bits(tail_steps(code, mode) * static_cast<std::size_t>(code.k())),
          d_decoder(code, mode, input_type::float32)
    {
        set_frame_bits(frame_bits);
    }

    double code_rate() const override { return d_code.rate(); }

    void set_frame_bits(std::int64_t frame_bits) override
    {
        const frame_size frame = declared_frame(d_code, d_mode, frame_bits);
        d_decoder.check_frame(frame.symbols);
        if (frame.symbols / frame.bits >= overflowing_symbols_a_bit) {
            throw std::invalid_argument(fmt::format(
                "the stock FEC wrappers overflow at {} symbols a bit, and frame_bits = {} makes {} "
                "with the tail; use a longer frame or pscc.decoder",
                overflowing_symbols_a_bit, frame.bits, frame.symbols / frame.bits));
        }
        d_frame = d_declared = frame;
        d_skipping = false;
    }

    int get_input_size() override
    {
        d_input_size_reader = std::this_thread::get_id();
        return static_cast<int>(d_frame.symbols);
    }

    int get_output_size() override { return static_cast<int>(d_frame.bits); }

    double rate() override
    {
        const call previous = std::exchange(d_last_call, call::rate);
        if (previous == call::set_mtu) {
            d_tagged = true;
            end_frame();
            warn_of_tagged_limit();
            warn_of_mtu(*d_logger, d_declared.bits + d_tail_bits, d_last_size);
        } else if (previous == call::skip_frame) {
            end_frame();
        }
        return rate_rounded_up(static_cast<std::size_t>(d_code.k()), d_code.n());
    }

    /// The async wrapper calls this after each frame, and may read the sizes before the next
    /// rate().
    float get_iterations() override
    {
        end_frame();
        return generic_decoder::get_iterations();
    }

    bool set_frame_size(unsigned int size) override
    {
        const bool for_a_frame = d_last_call == call::rate;
        d_last_call = for_a_frame ? call::set_frame : call::set_mtu;
        d_last_size = size;
        // The application may read the sizes at any time, but does so from another thread.
        const bool drops_tail = d_input_size_reader.exchange({}) == std::this_thread::get_id();
        // A wrapper that takes the tail from too short a frame asks for a negative size.
        const std::size_t tail_bits = for_a_frame && !drops_tail ? d_tail_bits : 0;
        const bool too_short = size > INT_MAX || size < tail_bits;
        try {
            if (too_short) {
                throw std::invalid_argument("it is shorter than its tail");
            }
            d_frame = checked_frame(d_code, d_mode, size - tail_bits);
            d_decoder.check_frame(d_frame.symbols);
            d_skipping = false;
            warn_of_tail_bytes(tail_bits);
            return true;
        } catch (const std::invalid_argument& error) {
            if (for_a_frame) {
                d_logger->error(
                    "skipped a frame of the wrong length: {:s}. pscc.pdu_decoder checks "
                    "each frame, and drops a bad one",
                    error.what());
            }
            // After false, the async wrapper cuts its input into frames of this size, and no longer
            // checks it against its buffer. That is safe only for a short frame.
            d_frame = {0, 1};
            d_skipping = true;
            return for_a_frame && !too_short;
        }
    }

    void generic_work(decoder_input in, void* out) override
    {
        if (d_skipping) {
            d_last_call = call::skip_frame;
            return;
        }
        const std::lock_guard lock(d_decoding);
        d_decoder.decode({static_cast<const float*>(in), d_frame.symbols},
                         static_cast<std::uint8_t*>(out));
    }

private:
    enum class call { none, rate, set_mtu, set_frame, skip_frame };

    /// Goes back to sizes from which a wrapper can work out the tail.
    void end_frame()
    {
        d_frame = d_declared;
        d_skipping = false;
    }

    void warn_of_tagged_limit()
    {
        if (d_declared.symbols > tagged_decoder_symbols) {
            d_logger->warn(
                "the stock tagged decoder stops at a frame of more than {:d} symbols, and "
                "frame_bits = {:d} makes {:d}; for such frames use pscc.decoder with "
                "length_tag",
                tagged_decoder_symbols, d_declared.bits, d_declared.symbols);
        }
    }

    void warn_of_tail_bytes(std::size_t counted_tail_bits)
    {
        if (!d_tagged && counted_tail_bits >= byte_bits && !std::exchange(d_warned, true)) {
            d_logger->warn(
                "the stock async decoder in packed mode takes the tail for data, and adds "
                "{:d} stray byte(s) to each payload; use unpacked mode or "
                "pscc.pdu_decoder",
                counted_tail_bits / byte_bits);
        }
    }

    code d_code;
    mode d_mode;
    std::size_t d_tail_bits;
    std::mutex d_decoding; // a threaded wrapper may be given the same object several times
    frame_decoder d_decoder;
    frame_size d_declared;
    frame_size d_frame;
    bool d_skipping = false;
    call d_last_call = call::none;
    std::size_t d_last_size = 0; // as given to set_frame_size
    std::atomic<std::thread::id> d_input_size_reader{};
    bool d_tagged = false;
    bool d_warned = false;
};

} // namespace

fec_encoder::sptr fec_encoder::make(const code& code, std::int64_t frame_bits,
                                    const std::string& mode)
{
    return std::make_shared<fec_encoder_impl>(code, parse_frame_mode(mode), frame_bits);
}

fec_decoder::sptr fec_decoder::make(const code& code, std::int64_t frame_bits,
                                    const std::string& mode)
{
    return std::make_shared<fec_decoder_impl>(code, parse_frame_mode(mode), frame_bits);
}

} // namespace gr::pscc
