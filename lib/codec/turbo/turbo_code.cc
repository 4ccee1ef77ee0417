// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/turbo_code.h>

#include "codec/turbo/permutation.h"

#include <array>
#include <cctype>
#include <stdexcept>
#include <string_view>

namespace gr::pscc
{
namespace
{

using std::to_string;

constexpr std::string_view prefix = "turbo:";

/// A primitive polynomial for each delta. Bit i is the coefficient of D^(i + 1).
constexpr std::array<std::uint32_t, turbo_code::max_delta + 1> feedbacks{
    0, 0, 0b11, 0b101, 0b1001, 0b10010, 0b100001, 0b1000001, 0b10001110};

/// Case and spaces do not count in a code's text.
std::string tidied(const std::string& text)
{
    std::string tidy;
    for (const unsigned char letter : text)
        if (std::isspace(letter) == 0)
            tidy += static_cast<char>(std::tolower(letter));
    return tidy;
}

code component_in(const std::string& text)
{
    const std::string form = "a turbo code is written as in 'turbo:1,5', got '" + text + "'";
    if (tidied(text).compare(0, prefix.size(), prefix) != 0)
        throw std::invalid_argument(form);
    try {
        return code(text.substr(text.find(':') + 1));
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(form + ": " + error.what());
    }
}

void check_length(std::size_t bits)
{
    if (bits < turbo_code::min_bits || bits > turbo_code::max_bits)
        throw std::invalid_argument("a turbo frame must have " + to_string(turbo_code::min_bits) +
                                    " to " + to_string(turbo_code::max_bits) + " bits, got " +
                                    to_string(bits));
}

} // namespace

turbo_code::turbo_code(const code& component) : d_component(component)
{
    if (!component.is_partial_simplex() || component.k() != 1 || component.delta() < min_delta ||
        component.delta() > max_delta)
        throw std::invalid_argument("a turbo code takes a partial simplex code with k = 1 and "
                                    "delta from 2 to 8, such as 1,5, got " +
                                    component.str());
}

turbo_code::turbo_code(const std::string& text) : turbo_code(component_in(text)) {}

bool turbo_code::is_named_by(const std::string& text)
{
    return tidied(text).rfind("turbo", 0) == 0;
}

std::string turbo_code::str() const { return std::string(prefix) + d_component.str(); }

std::uint32_t turbo_code::feedback() const { return feedbacks[d_component.delta()]; }

std::size_t turbo_code::frame_symbols(std::size_t bits) const
{
    check_length(bits);
    return bits * n();
}

std::size_t turbo_code::frame_bits(std::size_t symbols) const
{
    if (symbols % n() != 0)
        throw std::invalid_argument("the number of symbols must be a multiple of n = " +
                                    to_string(n()) + ", got " + to_string(symbols));
    check_length(symbols / n());
    return symbols / n();
}

void turbo_code::encode(const std::uint8_t* bits, std::size_t count, std::uint8_t* out) const
{
    check_length(count);
    const std::vector<std::uint32_t>& order = turbo_permutation(count);
    const std::uint32_t taps = feedback();
    const std::size_t width = d_component.n();
    const std::uint32_t mask = d_component.states() - 1;
    const auto advance = [&](std::uint32_t& state, std::uint8_t bit) {
        const std::uint32_t branch =
            state << 1 | ((bit != 0 ? 1 : 0) ^ __builtin_parity(state & taps));
        branch_codeword(d_component, branch, out);
        out += width;
        state = branch & mask;
    };
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    for (std::size_t step = 0; step < count; ++step) {
        advance(first, bits[step]);
        advance(second, bits[order[step]]);
    }
}

std::vector<std::uint32_t> turbo_code::permutation(std::size_t bits) const
{
    check_length(bits);
    return turbo_permutation(bits);
}

} // namespace gr::pscc
