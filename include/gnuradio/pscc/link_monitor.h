// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/link_quality.h>
#include <gnuradio/pscc/quality_window.h>

#include <deque>
#include <memory>
#include <vector>

namespace gr::pscc
{

class start_finder;

/// Follows the link quality beside a decoder, over the latest `window_bits` bits that it measured.
///
/// It keeps a copy of symbols until their bits are decoded. It measures the stretches that its
/// quality_window asks for, which are few unless it is told to be thorough. The result does not
/// depend on how symbols and bits are cut. One object serves one thread at a time.
class PSCC_API link_monitor
{
public:
    static constexpr std::size_t window_bits = quality_window::window_bits;
    static constexpr std::size_t sparse_period = quality_window::first_sparse_period;
    /// Stretches go unmeasured while this many bytes of symbols wait for their bits.
    static constexpr std::size_t max_held_bytes = std::size_t{32} << 20;

    link_monitor(const code& code, input_type type);

    /// Whether to measure every stretch from now on.
    void set_thorough(bool thorough) { d_window.set_thorough(thorough); }

    /// Takes the next whole steps that the decoder was given.
    void add_symbols(symbols steps);

    /// Takes the next bits that it decoded: whole steps, and none ahead of the symbols.
    void add_bits(const std::uint8_t* bits, std::size_t count);

    /// Says, before a frame's first bit, which state the frame started in, if not 0.
    void set_start_state(std::uint32_t state) { d_encoder.reset(state); }

    /// Says, before a stream's first symbol, that it is joined part-way, where a period begins. The
    /// first steps, whose state is unknown, are then left out.
    void join() { d_joined = true; }

    /// Ends a frame or stream. Symbols that got no bits, such as a tail, are left out.
    void end_codeword();

    /// Forgets everything.
    void reset();

    link_quality quality() const { return d_window.quality(); }

    /// Bits measured since the last reset.
    std::uint64_t measured_bits() const { return d_window.measured_bits(); }

    quality_window& window() { return d_window; }

private:
    /// Up to `d_stretch_steps` steps that are to be measured together.
    struct stretch {
        std::uint64_t first_step = 0;
        std::vector<std::uint8_t> symbols;
        std::vector<std::uint8_t> bits;
    };

    std::uint64_t steps_to_skip();
    void hold_stretch();
    void drop_stretch();
    void skip(const std::uint8_t* bits, std::size_t steps);
    void measure(const stretch& held);

    code d_code;
    input_type d_type;
    std::size_t d_stretch_steps; // whole periods
    stream_encoder d_encoder;
    std::shared_ptr<const start_finder> d_finder; // for a code with feedback
    quality_window d_window;

    // In this codeword:
    std::uint64_t d_symbols_heard = 0;
    std::uint64_t d_steps_heard = 0;
    std::uint64_t d_steps_decoded = 0;
    std::uint64_t d_run_end = 0; // the step at which copying or skipping ends
    bool d_joined = false;       // and the first stretch is still to come
    bool d_copying = false;

    std::deque<stretch> d_held;
    std::vector<stretch> d_spare; // kept for their memory
    std::vector<std::uint8_t> d_codeword;
};

} // namespace gr::pscc
