// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::pscc::modem
{

/// The sequence that is added to a burst's chips, in both versions.
class scrambler
{
public:
    std::uint8_t next()
    {
        const auto bit = static_cast<std::uint8_t>(d_register & 1U);
        d_register = (d_register >> 1) ^ (bit ? polynomial : 0);
        return bit;
    }

    /// The next `count` bits as -1 and +1.
    std::vector<float> next_signs(std::size_t count)
    {
        std::vector<float> signs(count);
        for (float& sign : signs) {
            sign = 2 * static_cast<float>(next()) - 1;
        }
        return signs;
    }

private:
    // Primitive, and dense: a trinomial would tie every third chip to two others.
    static constexpr std::uint32_t polynomial = 0xEDB88320;
    std::uint32_t d_register = 0x50534343; // "PSCC"
};

} // namespace gr::pscc::modem
