// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include <array>
#include <cstring>

// The paper's family, whose columns and codewords need no table of their own.

namespace gr::pscc::partial_simplex
{

/// Column j of the stacked generator. Block l holds `(2 i + 1) << l` for each of its columns i.
inline std::uint32_t column(const code& code, std::size_t j)
{
    int block = 0;
    for (std::size_t width = code.branches() / 2; j >= width; width /= 2) {
        j -= width;
        ++block;
    }
    return (2 * j + 1) << block;
}

/// Codewords are written in pieces of this many bytes, so a write may run that far past the end.
constexpr std::size_t codeword_slack = 32;

namespace detail
{

/// The codewords of RM(1, 5) in branch order. Every column block is a run of them.
inline constexpr auto short_codewords = [] {
    std::array<std::array<std::uint8_t, codeword_slack>, 2 * codeword_slack> words{};
    for (unsigned branch = 0; branch < words.size(); ++branch)
        for (unsigned column = 0; column < codeword_slack; ++column)
            words[branch][column] = __builtin_parity(branch & (column << 1 | 1));
    return words;
}();

} // namespace detail

/// Writes the first `codeword_slack` columns of the widest block. Bits of `branch` above those that
/// a narrower block has do not touch its columns.
inline void write_short_codeword(std::uint32_t branch, std::uint8_t* out)
{
    const auto& word = detail::short_codewords[branch % detail::short_codewords.size()];
    std::memcpy(out, word.data(), codeword_slack);
}

/// Writes the n code bits of `branch`, and may overwrite `codeword_slack` bytes after them.
inline void write_codeword(const code& code, std::uint32_t branch, std::uint8_t* out)
{
    for (std::size_t width = code.branches() / 2; width >= code.states(); width /= 2) {
        write_short_codeword(branch, out);
        for (std::size_t column = codeword_slack; column < width; column += codeword_slack)
            write_short_codeword(branch ^ __builtin_parity(branch & (column << 1)), out + column);
        out += width;
        branch >>= 1;
    }
}

} // namespace gr::pscc::partial_simplex
