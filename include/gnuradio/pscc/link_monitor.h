// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/link_quality.h>

#include <deque>
#include <vector>

namespace gr::pscc
{

/// Follows the link quality beside a decoder, over the latest `window_bits` bits that it measured.
///
/// It keeps a copy of symbols until their bits are decoded. After the first window it measures
/// only one stretch in `sparse_period`, unless it is told to be thorough. The result does not
/// depend on how symbols and bits are cut. One object serves one thread at a time.
class PSCC_API link_monitor
{
public:
    static constexpr std::size_t window_bits = 4096;
    static constexpr std::size_t sparse_period = 16;
    /// Stretches go unmeasured while this many bytes of symbols wait for their bits.
    static constexpr std::size_t max_held_bytes = std::size_t{32} << 20;

    link_monitor(const code& code, input_type type);

    /// Whether to measure every stretch from now on.
    void set_thorough(bool thorough) { d_thorough = thorough; }

    /// Takes the next whole steps that the decoder was given.
    void add_symbols(symbols steps);

    /// Takes the next bits that it decoded: whole steps, and none ahead of the symbols.
    void add_bits(const std::uint8_t* bits, std::size_t count);

    /// Says, before a frame's first bit, which state the frame started in, if not 0.
    void set_start_state(std::uint32_t state) { d_encoder.reset(state); }

    /// Says, before a stream's first symbol, that it is joined part-way. The first steps, whose
    /// state is unknown, are then left out.
    void join() { d_joined = true; }

    /// Ends a frame or stream. Symbols that got no bits, such as a tail, are left out.
    void end_codeword();

    /// Forgets everything.
    void reset();

    link_quality quality() const;

    /// Bits measured since the last reset.
    std::uint64_t measured_bits() const { return d_measured_bits; }

private:
    /// Up to `stretch_steps` steps that are to be measured together.
    struct stretch {
        std::uint64_t first_step = 0;
        std::vector<std::uint8_t> symbols;
        std::vector<std::uint8_t> bits;
    };
    static constexpr std::size_t stretch_steps = 32;

    bool wants_stretch();
    void hold_stretch();
    void drop_stretch();
    void skip(const std::uint8_t* bits, std::size_t steps);
    void measure(const stretch& held);

    code d_code;
    input_type d_type;
    std::size_t d_step_bytes;
    stream_encoder d_encoder;
    bool d_thorough = false;

    std::uint64_t d_steps_heard = 0;   // in this codeword
    std::uint64_t d_steps_decoded = 0; // likewise
    std::uint64_t d_stretches = 0;
    std::uint64_t d_measured_bits = 0;
    bool d_joined = false; // and the first stretch is still to come
    bool d_copying = false;
    std::deque<stretch> d_held;
    std::vector<stretch> d_spare; // kept for their memory
    std::vector<std::uint8_t> d_codeword;
    std::deque<link_quality> d_window; // in parts, oldest first
};

} // namespace gr::pscc
