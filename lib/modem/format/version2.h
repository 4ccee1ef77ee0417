// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/turbo_code.h>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

// The bits and chips of a burst of version 2; docs/burst-format.md is the specification.
//
// Time is counted in units, each as long as the chips of one message bit. A unit is part of a sync
// block, or a label word, or data. A burst is one or more sections, which each have all that a
// receiver needs to find the burst and its length, and then the data that is left over.

namespace gr::pscc::modem::version2
{

inline constexpr int sync_blocks = 16; ///< in a section
inline constexpr int block_units = 4;
inline constexpr int label_words = 32; ///< in a section

/// The silence that ends a burst, in which a receiver that works in blocks catches up.
inline constexpr int guard_chips = 1024;

/// Where a section has its sync blocks. The gaps are uneven, so that few blocks meet when a pattern
/// slides over itself or over another.
struct pattern {
    std::array<int, sync_blocks> blocks; ///< the first unit of each

    constexpr int units() const { return blocks.back() + block_units; }
    constexpr int data_units() const { return units() - sync_blocks * block_units - label_words; }
    std::vector<int> sync_units() const;
    std::vector<int> label_units() const;
};

inline constexpr std::array<pattern, 4> patterns{{
    {{0, 12, 18, 30, 40, 45, 59, 68, 76, 84, 91, 97, 101, 110, 121, 132}},
    {{0, 16, 31, 50, 58, 70, 91, 102, 120, 139, 146, 156, 163, 185, 205, 220}},
    {{0, 22, 55, 81, 95, 116, 148, 182, 200, 225, 250, 265, 289, 313, 347, 364}},
    {{0, 27, 81, 126, 179, 220, 254, 290, 317, 356, 397, 446, 489, 522, 566, 604}},
}};

/// What a section's label words say.
struct label {
    std::size_t payload_bytes = 0;
    int section = 0;

    /// Word `index` is the Walsh function with this number, modulo the chips of a unit.
    std::uint32_t word(int index) const;
};

/// The bits that the turbo code takes: the payload and its CRC.
std::size_t frame_bits(std::size_t payload_bytes);
/// An index into `patterns`.
std::size_t pattern_for(std::size_t payload_bytes);
int section_count(std::size_t payload_bytes);
int burst_units(std::size_t payload_bytes);

/// The chips that do not depend on the length, as -1 and +1.
class fixed_chips
{
public:
    explicit fixed_chips(const turbo_code& code);

    int unit_chips() const { return d_unit_chips; }
    /// A whole sync block.
    const float* sync() const { return d_signs.data(); }
    /// What a unit of data or label sends for code bits of 0. Units count from the start of the
    /// burst or of any section.
    const float* zeros(int unit) const;

private:
    int d_unit_chips;
    std::vector<float> d_signs;
};

/// The place of everything in the burst of one length.
class layout
{
public:
    /// `fixed` must outlive the layout.
    layout(const fixed_chips& fixed, std::size_t payload_bytes);

    int units() const { return static_cast<int>(d_known.size()); }
    /// Whether the unit is sync or label.
    bool is_known(int unit) const { return d_known[unit]; }

    /// All of the burst's chips: -1 or +1 where they are known, and 0 for data.
    const std::vector<float>& known_chips() const { return d_chips; }

    /// Writes the data among a burst's `chips`, from symbols that are -1 for a 0 and +1 for a 1, or
    /// anywhere between.
    void scatter(const std::vector<float>& symbols, std::vector<float>& chips) const;

    /// The reverse: a value for each of the frame's symbols, from one for each chip.
    std::vector<float> gather(const std::vector<float>& chips) const;

private:
    template <typename Visit>
    void for_each_symbol(const Visit& visit) const;
    void place_word(int unit, std::uint32_t word);

    const fixed_chips* d_fixed;
    std::vector<bool> d_known;
    std::vector<int> d_data_units;
    std::vector<float> d_chips;
};

/// A burst's chips, as -1 and +1.
std::vector<float> encode_burst(const turbo_code& code, const std::vector<std::uint8_t>& payload);

/// The payload in a frame's `count` bits, if its CRC holds.
std::optional<std::vector<std::uint8_t>> checked_payload(const std::uint8_t* bits,
                                                         std::size_t count);

} // namespace gr::pscc::modem::version2
