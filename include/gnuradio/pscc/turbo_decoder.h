// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/message_test.h>
#include <gnuradio/pscc/symbols.h>
#include <gnuradio/pscc/turbo_code.h>

#include <memory>

namespace gr::pscc
{

/// Iterative decoder for a turbo code's frames, of any length, one after another.
///
/// Load a frame and run(), or call decode() for both. A receiver that learns its channel from the
/// decoder goes round load_llrs(), run(), expected_symbols(), update_llrs(), run() and so on.
///
/// It keeps its buffers between frames, about 16 bytes a symbol. Its results are the same on every
/// instruction set for integer input. One object serves one thread at a time.
class PSCC_API turbo_decoder
{
public:
    static constexpr int default_max_rounds = 50;

    /// What one call of run() did. A round is a pass over each of the two copies.
    struct outcome {
        int rounds = 0;
        bool converged = false; ///< the decoder is sure of every bit
        bool accepted = false;  ///< the caller's test passed
    };

    /// What expected_symbols() goes by.
    enum class evidence {
        all,         ///< the whole frame
        other_steps, ///< not the symbol's own step of its copy, which so cannot confirm itself
    };

    explicit turbo_decoder(const turbo_code& code);
    turbo_decoder(turbo_decoder&&) noexcept;
    turbo_decoder& operator=(turbo_decoder&&) noexcept;
    ~turbo_decoder();

    /// Starts a frame of any input type and any scale. Finite values far above the rest are
    /// clipped. Throws as turbo_code::frame_bits() does.
    void load(symbols received);

    /// Starts a frame of `count` true LLRs, ln(P(1) / P(0)). NaN is an erasure. Throws as load().
    void load_llrs(const float* llrs, std::size_t count);

    /// Replaces the frame's LLRs, and keeps what the rounds so far have learnt of the message.
    /// Throws std::invalid_argument unless a frame of `count` symbols is loaded.
    void update_llrs(const float* llrs, std::size_t count);

    /// Carries on for at least one round and at most `max_rounds`, and writes the message bits. It
    /// stops sooner when it converges, when a round changes next to nothing, or when `accept`,
    /// which is asked after each round, passes. Throws std::invalid_argument if `max_rounds` is
    /// below 1, and std::logic_error if no frame is loaded.
    outcome run(std::uint8_t* bits, int max_rounds = default_max_rounds,
                const message_test& accept = {});

    /// load() and run().
    outcome decode(symbols received, std::uint8_t* bits, int max_rounds = default_max_rounds,
                   const message_test& accept = {});

    /// The LLR of each message bit after the last round, or 0 before the first.
    const std::vector<float>& posterior() const;

    /// Writes P(1) - P(0) for each symbol of the frame, given what the rounds so far have learnt.
    /// It costs about a round. Throws std::logic_error if no frame is loaded.
    void expected_symbols(float* means, evidence evidence = evidence::all);

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::pscc
