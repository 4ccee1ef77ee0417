// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/fec_coders.h>

#include "fec_count.h"
#include "sign_watch.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <utility>

// The stream wrappers only read a decoder's sizes. The others size each frame, on their own thread:
//
//     size = count(symbols) - tail, where tail = count(get_input_size()) - get_output_size()
//
// or with no tail, if they do not read the sizes. So the decoder notes, for each thread, the sizes
// that it gave out, and adds the same tail back. It needs to recognise only the tagged wrapper,
// which wants another rate for its tags: when it is made, it sets a size before it asks any rate.

namespace gr::pscc
{
namespace
{

using namespace fec_api;

/// The stream decoder multiplies this ratio by up to 32,768 in an int.
constexpr std::size_t overflowing_symbols_a_bit = 65536;

/// What one thread has asked of a decoder and set in it. No other thread sees or disturbs that.
struct caller {
    int decoder = -1;                     ///< its unique_id()
    bool sizes_frames = false;            ///< has asked the rate, as a wrapper does for each frame
    std::optional<std::size_t> mtu_bits;  ///< a size that it set before that
    std::optional<frame_size> sizes_read; ///< from which it works out a tail
    std::optional<frame_size> frame;      ///< in place of the decoder's own
    std::optional<double> output_rate;    ///< for the async wrapper's output, once
    bool skipping = false;

    void skip()
    {
        frame = frame_size{0, 1}; // the async wrapper may divide by its symbols
        skipping = true;
    }
};

class fec_decoder_impl final : public fec_decoder
{
public:
    fec_decoder_impl(const frame_code& code, std::int64_t frame_bits, input_type type)
        : fec_decoder("pscc_fec_decoder"), d_code(code), d_type(type), d_tagged_count(code, true),
          d_async_count(code, async_decoder_rounds()), d_decoder(code, type)
    {
        set_frame_bits(frame_bits);
    }

    double code_rate() const override { return d_code.rate(); }

    void set_frame_bits(std::int64_t frame_bits) override
    {
        const frame_size frame = declared_frame(d_code, frame_bits);
        d_code.decodable_bits(d_type, frame.symbols);
        if (frame.symbols / frame.bits >= overflowing_symbols_a_bit) {
            throw std::invalid_argument(fmt::format(
                "the stock FEC wrappers overflow at {} symbols a bit, and frame_bits = {} makes {} "
                "with the tail; use a longer frame or pscc.decoder",
                overflowing_symbols_a_bit, frame.bits, frame.symbols / frame.bits));
        }
        this_caller() = {};
        const std::lock_guard lock(d_sizes_mutex);
        d_frame = d_declared = frame;
    }

    int get_input_item_size() override { return static_cast<int>(symbol_size(d_type)); }

    const char* get_input_conversion() override
    {
        return d_type == input_type::uint8 ? "uchar" : "none";
    }

    float get_shift() override
    {
        constexpr float erasure = 128;
        return d_type == input_type::uint8 ? erasure : 0;
    }

    int get_input_size() override
    {
        const frame_size frame = current_frame();
        this_caller().sizes_read = frame;
        return static_cast<int>(frame.symbols);
    }

    int get_output_size() override { return static_cast<int>(current_frame().bits); }

    double rate() override
    {
        caller& caller = this_caller();
        if (const auto mtu_bits = std::exchange(caller.mtu_bits, {})) {
            return enter_tagged_wrapper(*mtu_bits);
        }
        caller.sizes_frames = true;
        if (d_tagged) {
            caller.frame = frame_size{}; // which has no tail, so that no size is negative
        }
        return std::exchange(caller.output_rate, {}).value_or(count().rate());
    }

    /// The async wrapper calls this after each frame.
    float get_iterations() override
    {
        this_caller() = {};
        return generic_decoder::get_iterations();
    }

    bool set_frame_size(unsigned int size) override
    {
        caller& caller = this_caller();
        if (caller.sizes_frames) {
            return start_frame(caller, static_cast<int>(size));
        }
        caller.mtu_bits = size;
        try {
            const frame_size frame = decodable(checked_frame(d_code, size));
            const std::lock_guard lock(d_sizes_mutex);
            d_frame = frame;
            return true;
        } catch (const std::invalid_argument&) {
            return false;
        }
    }

    void generic_work(decltype(input_of(&generic_decoder::generic_work)) in, void* out) override
    {
        if (this_caller().skipping) {
            return;
        }
        const frame_size frame = current_frame();
        const symbols received(d_type, in, frame.symbols);
        const std::lock_guard lock(d_decoding);
        d_signs.check(received, frame.bits / static_cast<std::size_t>(d_code.k()), *d_logger);
        const bool proven = d_decoder.decode(received, static_cast<std::uint8_t*>(out)).proven;
        if (!proven && d_code.mode() == mode::tailbiting && !std::exchange(d_warned_of_cap, true)) {
            d_logger->warn("a tail-biting frame was too noisy to prove its codeword the nearest; "
                           "further such frames are not logged");
        }
    }

private:
    /// A wrapper's thread serves one decoder, so a thread needs to remember only one.
    caller& this_caller()
    {
        thread_local caller current;
        if (current.decoder != unique_id()) {
            current = {};
            current.decoder = unique_id();
        }
        return current;
    }

    frame_size current_frame()
    {
        const std::lock_guard lock(d_sizes_mutex);
        return this_caller().frame.value_or(d_frame);
    }

    const frame_count& count() const { return d_tagged ? d_tagged_count : d_async_count; }

    frame_size decodable(frame_size frame) const
    {
        d_code.decodable_bits(d_type, frame.symbols);
        return frame;
    }

    /// Returns the rate by which the wrapper moves tags, which counts the tail.
    double enter_tagged_wrapper(std::size_t mtu_bits)
    {
        d_tagged = true;
        const std::lock_guard lock(d_sizes_mutex);
        d_frame = d_declared;
        if (d_frame.symbols > tagged_decoder_symbols) {
            d_logger->warn(
                "the stock tagged decoder stops at a frame of more than {:d} symbols, and "
                "frame_bits = {:d} makes {:d}; for such frames use pscc.decoder with "
                "length_tag",
                tagged_decoder_symbols, d_frame.bits, d_frame.symbols);
        }
        warn_of_mtu(*d_logger, static_cast<std::size_t>(count().of(d_frame.symbols)), mtu_bits);
        return rate_rounded_up(d_frame.bits, d_frame.symbols);
    }

    bool start_frame(caller& caller, std::int64_t size)
    {
        const std::optional<frame_size> read = std::exchange(caller.sizes_read, {});
        const std::int64_t tail =
            read ? count().of(read->symbols) - static_cast<std::int64_t>(read->bits) : 0;
        const std::int64_t counted = std::max<std::int64_t>(size + tail, 0);
        try {
            check_wrapper_passes_type();
            caller.frame = decodable(count().frame(counted));
            caller.skipping = false;
        } catch (const std::invalid_argument& error) {
            d_logger->error("skipped a frame: {:s}. pscc.pdu_decoder checks each frame, and drops "
                            "a bad one",
                            error.what());
            caller.skip();
        }

        const auto bits = static_cast<std::int64_t>(caller.frame->bits);
        if (d_tagged || size == bits) {
            return true;
        }
        if (!read) {
            warn_of_stray_bytes(size, bits);
            return true;
        }
        // After false, the async wrapper makes no output for a skipped frame, but no longer checks
        // the frame against its buffer. That is safe only for a short one.
        if (counted == 0 || (size < 0 && count().rate() < 1)) {
            caller.skip();
            return false;
        }
        // It sizes its output by the same sum as the frame, so let that come to the frame's bits.
        caller.output_rate =
            rate_rounded_up(static_cast<std::size_t>(std::max<std::int64_t>(bits + tail, 0)),
                            count().least_symbols(counted));
        return true;
    }

    void check_wrapper_passes_type() const
    {
        if (!d_tagged && (d_type == input_type::int8 || d_type == input_type::bits)) {
            throw std::invalid_argument("the async decoder needs input_type 'float' or 'uint8'");
        }
    }

    void warn_of_stray_bytes(std::int64_t size, std::int64_t bits)
    {
        constexpr auto byte = static_cast<std::int64_t>(byte_bits);
        if (size / byte > bits / byte && !d_warned_of_tail.exchange(true)) {
            d_logger->warn("the stock async decoder in packed mode takes the tail for data, and "
                           "adds {:d} stray byte(s) to each payload; use unpacked mode or "
                           "pscc.pdu_decoder",
                           size / byte - bits / byte);
        }
    }

    const frame_code d_code;
    const input_type d_type;
    const frame_count d_tagged_count;
    const frame_count d_async_count;
    std::atomic<bool> d_tagged = false;
    std::atomic<bool> d_warned_of_tail = false;

    std::mutex d_sizes_mutex;
    frame_size d_declared;
    frame_size d_frame;

    std::mutex d_decoding; // a threaded wrapper may be given the same object several times
    frame_code_decoder d_decoder;
    sign_watch d_signs;
    bool d_warned_of_cap = false;
};

} // namespace

fec_decoder::sptr fec_decoder::make(const code& code, std::int64_t frame_bits,
                                    const std::string& mode, const std::string& input_type)
{
    return make(frame_code(code, parse_frame_mode(mode)), frame_bits, input_type);
}

fec_decoder::sptr fec_decoder::make(const frame_code& code, std::int64_t frame_bits,
                                    const std::string& input_type)
{
    return std::make_shared<fec_decoder_impl>(code, frame_bits, parse_input_type(input_type));
}

} // namespace gr::pscc
