// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/frame_decoder.h>
#include <gnuradio/pscc/turbo_decoder.h>

#include <optional>

namespace gr::pscc
{

/// A code for whole frames: a convolutional code with its mode, or a turbo code. It is a small
/// immutable value, for callers that treat both kinds alike.
class PSCC_API frame_code
{
public:
    /// Throws std::invalid_argument for mode::streaming.
    frame_code(const code& code, pscc::mode mode = pscc::mode::terminated);

    /// A turbo frame has one form, with no tail. Both the usual default, `terminated`, and
    /// `truncated` stand for it. Throws std::invalid_argument for the other modes.
    frame_code(const turbo_code& code, pscc::mode mode = pscc::mode::terminated);

    /// From either kind's text, such as "ccsds" or "turbo:1,5". Throws std::invalid_argument.
    explicit frame_code(const std::string& text, pscc::mode mode = pscc::mode::terminated);

    /// The code's text, without the mode.
    std::string str() const;
    /// The mode that was given.
    pscc::mode mode() const { return d_mode; }
    /// Null for the other kind.
    const code* convolutional() const { return d_turbo ? nullptr : &d_code; }
    const turbo_code* turbo() const { return d_turbo ? &*d_turbo : nullptr; }

    /// A message is a multiple of this many bits.
    int k() const { return d_code.k(); }
    /// Message bits for each symbol sent, with no tail counted.
    double rate() const;
    /// The shortest and the longest message. A decoder's memory limit may come sooner.
    std::size_t min_bits() const;
    std::size_t max_bits() const;

    /// Symbols in the frame of `bits` bits, and the reverse. Both throw std::invalid_argument,
    /// naming the rule, if there is no such frame.
    std::size_t frame_symbols(std::size_t bits) const;
    std::size_t frame_bits(std::size_t symbols) const;
    /// As frame_bits(), but also refuses a frame that would pass the decoder's memory limit.
    std::size_t decodable_bits(input_type type, std::size_t symbols) const;

    /// Encodes `count` bits, one to a byte, into `frame_symbols(count)`, and throws as that does.
    void encode(const std::uint8_t* bits, std::size_t count, std::uint8_t* out) const;

    bool operator==(const frame_code& other) const;
    bool operator!=(const frame_code& other) const { return !(*this == other); }

private:
    code d_code; ///< of a turbo code, its component
    std::optional<turbo_code> d_turbo;
    pscc::mode d_mode;
};

/// How hard a frame_code_decoder tries. Each kind of code ignores the other's settings.
struct decoder_settings {
    /// Convolutional: how branches are scored.
    pscc::algorithm algorithm = pscc::algorithm::improved;
    /// Convolutional: the most codewords that are offered to the caller's test.
    std::size_t max_paths = 256;
    /// Turbo: the most rounds.
    int max_rounds = turbo_decoder::default_max_rounds;
};

/// Decodes the frames of a frame_code, of any length. One object serves one thread at a time.
class PSCC_API frame_code_decoder
{
public:
    struct outcome {
        double distance = 0;   ///< from what was received to the codeword of the bits
        int rounds = 0;        ///< 0 for a convolutional code
        bool converged = true; ///< always, for a convolutional code
        bool accepted = true;  ///< the caller's test passed, or there was none
        std::size_t tests = 0; ///< how often the caller's test was asked
        bool proven = false;   ///< frame_decoder::proven(); never, for a turbo code
    };

    /// Throws std::invalid_argument if `max_paths` or `max_rounds` is below 1.
    frame_code_decoder(const frame_code& code, input_type type,
                       const decoder_settings& settings = {});
    frame_code_decoder(frame_code_decoder&&) noexcept;
    frame_code_decoder& operator=(frame_code_decoder&&) noexcept;
    ~frame_code_decoder();

    /// frame_code::decodable_bits() for this decoder's input type.
    std::size_t check_frame(std::size_t symbols) const;

    /// Writes `check_frame(received.size())` message bits. Throws std::invalid_argument as that
    /// does, or for another input type.
    ///
    /// `accept` is offered a convolutional code's codewords, nearest first, or a turbo code's
    /// decisions after each round. If none passes, the bits are the decoder's best guess. Once the
    /// nearest codeword has failed, this throws as list_decoder does at its memory limit.
    outcome decode(symbols received, std::uint8_t* bits, const message_test& accept = {});

    /// As decode(), but writes a soft value for each bit, positive for 1. A convolutional code
    /// gives max-log values in the units of its input, and a turbo code gives LLRs. Throws
    /// std::invalid_argument also where soft_decoder does: for tail-biting, and at its memory
    /// limit.
    outcome decode_soft(symbols received, float* soft_bits);

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::pscc
