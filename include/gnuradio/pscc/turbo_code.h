// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include <string>

namespace gr::pscc
{

/// Two recursive copies of one of the paper's codes, one on the message and one on a permutation of
/// it: a small immutable value. A frame has n() symbols for each bit and no tail, and its length
/// sets the permutation. docs/turbo.md specifies the format.
class PSCC_API turbo_code
{
public:
    /// Of the feedback, the permutation and the order of symbols.
    static constexpr int format_version = 1;
    static constexpr int min_delta = 2;
    static constexpr int max_delta = 8;
    static constexpr std::size_t min_bits = 16;
    static constexpr std::size_t max_bits = 65536;

    /// Throws std::invalid_argument unless `component` is one of the paper's codes, with k = 1 and
    /// delta from 2 to 8.
    explicit turbo_code(const code& component);

    /// From the text that str() gives, such as "turbo:1,5". Throws std::invalid_argument.
    explicit turbo_code(const std::string& text);

    /// Whether `text` starts as a turbo code's does, be the rest valid or not.
    static bool is_named_by(const std::string& text);

    std::string str() const;
    /// The code that was given, without the feedback.
    const code& component() const { return d_component; }
    /// The bits of a copy's state whose parity is added to its input.
    std::uint32_t feedback() const;
    /// Symbols for each message bit: a step of the first copy, then one of the second.
    std::size_t n() const { return 2 * d_component.n(); }
    double rate() const { return 1 / static_cast<double>(n()); }

    /// Symbols in the frame of `bits` bits. Throws std::invalid_argument outside 16 to 65,536.
    std::size_t frame_symbols(std::size_t bits) const;
    /// Message bits in a frame of `symbols` symbols. Throws std::invalid_argument if there is none.
    std::size_t frame_bits(std::size_t symbols) const;

    /// Encodes `count` bits, one to a byte, into `frame_symbols(count)`, and throws as that does.
    void encode(const std::uint8_t* bits, std::size_t count, std::uint8_t* out) const;

    /// For each step of the second copy, the message bit that it takes. Throws as frame_symbols().
    std::vector<std::uint32_t> permutation(std::size_t bits) const;

    bool operator==(const turbo_code& other) const { return d_component == other.d_component; }
    bool operator!=(const turbo_code& other) const { return !(*this == other); }

private:
    code d_component;
};

} // namespace gr::pscc
