// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format/version2.h"

#include "modem/format/scrambler.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <bitset>
#include <numeric>

namespace gr::pscc::modem::version2
{
namespace
{

constexpr std::uint32_t version = 2;
constexpr std::size_t crc_bytes = 4;
constexpr int scrambler_units = patterns.back().units();

// After the last section, a label word stands in the middle of each run of this many data units.
constexpr int data_units_a_word = 16;

std::uint32_t version_and_length(std::size_t payload_bytes)
{
    return version << 10 | static_cast<std::uint32_t>(payload_bytes - 1);
}

std::vector<std::uint8_t> make_frame(const std::vector<std::uint8_t>& payload)
{
    const std::uint32_t unsent = version_and_length(payload.size());
    boost::crc_32_type crc;
    crc.process_byte(unsent >> 8);
    crc.process_byte(unsent & 0xFFU);
    crc.process_bytes(payload.data(), payload.size());
    std::vector<std::uint8_t> frame = payload;
    for (std::size_t i = 0; i < crc_bytes; ++i) {
        frame.push_back(crc.checksum() >> (8 * i) & 0xFFU);
    }
    return frame;
}

} // namespace

std::vector<int> pattern::sync_units() const
{
    std::vector<int> found;
    for (const int first : blocks) {
        for (int unit = first; unit < first + block_units; ++unit) {
            found.push_back(unit);
        }
    }
    return found;
}

std::vector<int> pattern::label_units() const
{
    const std::vector<int> sync = sync_units();
    std::vector<int> others;
    for (int unit = 0; unit < units(); ++unit) {
        if (!std::binary_search(sync.begin(), sync.end(), unit)) {
            others.push_back(unit);
        }
    }
    std::vector<int> found(label_words);
    for (std::size_t word = 0; word < found.size(); ++word) {
        found[word] = others[(2 * word + 1) * others.size() / (2 * found.size())];
    }
    return found;
}

std::uint32_t label::word(int index) const
{
    // MurmurHash3's last step, which makes any two labels differ in nearly every word.
    std::uint32_t x = version_and_length(payload_bytes) << 10 | (section * label_words + index);
    x = (x ^ x >> 16) * 0x85EBCA6BU;
    x = (x ^ x >> 13) * 0xC2B2AE35U;
    return x ^ x >> 16;
}

std::size_t frame_bits(std::size_t payload_bytes) { return 8 * (payload_bytes + crc_bytes); }

std::size_t pattern_for(std::size_t payload_bytes)
{
    std::size_t index = patterns.size() - 1;
    while (patterns.at(index).data_units() > static_cast<int>(frame_bits(payload_bytes))) {
        --index;
    }
    return index;
}

int section_count(std::size_t payload_bytes)
{
    return std::max(1, static_cast<int>(frame_bits(payload_bytes)) / patterns.back().data_units());
}

int burst_units(std::size_t payload_bytes)
{
    const pattern& pattern = patterns.at(pattern_for(payload_bytes));
    const int sections = section_count(payload_bytes);
    const int left = static_cast<int>(frame_bits(payload_bytes)) - sections * pattern.data_units();
    return sections * pattern.units() + left + (left + data_units_a_word / 2) / data_units_a_word;
}

fixed_chips::fixed_chips(const turbo_code& code)
    : d_unit_chips(static_cast<int>(code.n())),
      d_signs(scrambler().next_signs(scrambler_units * code.n()))
{
}

const float* fixed_chips::zeros(int unit) const
{
    return &d_signs[static_cast<std::size_t>(unit % scrambler_units) * d_unit_chips];
}

layout::layout(const fixed_chips& fixed, std::size_t payload_bytes)
    : d_fixed(&fixed), d_known(burst_units(payload_bytes)),
      d_chips(d_known.size() * fixed.unit_chips())
{
    const pattern& pattern = patterns.at(pattern_for(payload_bytes));
    const std::vector<int> label_units = pattern.label_units();
    const std::ptrdiff_t unit_chips = fixed.unit_chips();
    label label{payload_bytes, 0};
    for (; label.section < section_count(payload_bytes); ++label.section) {
        const int start = label.section * pattern.units();
        for (const int block : pattern.blocks) {
            std::fill_n(d_known.begin() + start + block, block_units, true);
            std::copy_n(fixed.sync(), block_units * unit_chips,
                        d_chips.begin() + (start + block) * unit_chips);
        }
        for (int word = 0; word < label_words; ++word) {
            place_word(start + label_units[word], label.word(word));
        }
    }
    const int first_word = label.section * pattern.units() + data_units_a_word / 2;
    for (int word = 0, unit = first_word; unit < units(); ++word, unit += data_units_a_word + 1) {
        place_word(unit, label.word(word));
    }
    for (int unit = 0; unit < units(); ++unit) {
        if (!d_known[unit]) {
            d_data_units.push_back(unit);
        }
    }
}

void layout::place_word(int unit, std::uint32_t word)
{
    const std::size_t count = d_fixed->unit_chips();
    const float* zeros = d_fixed->zeros(unit);
    for (std::size_t i = 0; i < count; ++i) {
        d_chips[unit * count + i] = std::bitset<32>(word & i).count() % 2 ? -zeros[i] : zeros[i];
    }
    d_known[unit] = true;
}

/// Calls visit(symbol, chip, sign), where the chip is the symbol times the sign.
template <typename Visit>
void layout::for_each_symbol(const Visit& visit) const
{
    // Steps of the golden ratio spread any run of symbols evenly over the burst.
    const std::uint32_t unit_chips = d_fixed->unit_chips();
    const std::uint32_t count = d_data_units.size() * unit_chips;
    std::uint32_t stride = std::uint64_t{count} * 618'034 / 1'000'000;
    while (std::gcd(stride, count) != 1) {
        ++stride;
    }
    for (std::uint32_t symbol = 0, place = 0; symbol < count; ++symbol) {
        const int unit = d_data_units[place / unit_chips];
        const std::uint32_t within = place % unit_chips;
        visit(symbol, unit * unit_chips + within, -d_fixed->zeros(unit)[within]);
        place += stride;
        place -= place >= count ? count : 0;
    }
}

void layout::scatter(const std::vector<float>& symbols, std::vector<float>& chips) const
{
    for_each_symbol([&](std::size_t symbol, std::size_t chip, float sign) {
        chips[chip] = sign * symbols[symbol];
    });
}

std::vector<float> layout::gather(const std::vector<float>& chips) const
{
    std::vector<float> symbols(d_data_units.size() * d_fixed->unit_chips());
    for_each_symbol([&](std::size_t symbol, std::size_t chip, float sign) {
        symbols[symbol] = sign * chips[chip];
    });
    return symbols;
}

std::vector<float> encode_burst(const turbo_code& code, const std::vector<std::uint8_t>& payload)
{
    std::vector<std::uint8_t> bits;
    for (const std::uint8_t byte : make_frame(payload)) {
        for (int bit = 7; bit >= 0; --bit) {
            bits.push_back(byte >> bit & 1U);
        }
    }
    std::vector<std::uint8_t> coded(code.frame_symbols(bits.size()));
    code.encode(bits.data(), bits.size(), coded.data());
    std::vector<float> symbols(coded.size());
    std::transform(coded.begin(), coded.end(), symbols.begin(),
                   [](std::uint8_t bit) { return 2 * static_cast<float>(bit) - 1; });

    const fixed_chips fixed(code);
    const layout layout(fixed, payload.size());
    std::vector<float> chips = layout.known_chips();
    layout.scatter(symbols, chips);
    return chips;
}

std::optional<std::vector<std::uint8_t>> checked_payload(const std::uint8_t* bits,
                                                         std::size_t count)
{
    std::vector<std::uint8_t> frame(count / 8);
    for (std::size_t bit = 0; bit < count; ++bit) {
        frame[bit / 8] |= bits[bit] << (7 - bit % 8);
    }
    std::vector<std::uint8_t> payload(frame.begin(), frame.end() - crc_bytes);
    if (make_frame(payload) != frame) {
        return std::nullopt;
    }
    return payload;
}

} // namespace gr::pscc::modem::version2
