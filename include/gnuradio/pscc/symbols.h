// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/api.h>

#include <cstddef>
#include <cstdint>
#include <string>

namespace gr::pscc
{

/// How received symbols are stored.
enum class input_type {
    float32, ///< positive for 1, at any scale; 0 and NaN are erasures; an infinity is sure
    int8,    ///< positive for 1; 0 is an erasure
    bits,    ///< one byte each, 0 or 1
    uint8,   ///< as in libfec: int8 plus 128, so 255 is a sure 1 and 128 is an erasure
};

/// The type named "float", "int8", "uint8" or "bits". Throws std::invalid_argument for any other.
PSCC_API input_type parse_input_type(const std::string& name);

/// Bytes a symbol.
constexpr std::size_t symbol_size(input_type type)
{
    return type == input_type::float32 ? sizeof(float) : 1;
}

/// A view of received symbols that knows their type. It owns nothing.
class symbols
{
public:
    symbols(input_type type, const void* data, std::size_t size)
        : d_type(type), d_data(data), d_size(size)
    {
    }
    symbols(const float* data, std::size_t size) : symbols(input_type::float32, data, size) {}
    symbols(const std::int8_t* data, std::size_t size) : symbols(input_type::int8, data, size) {}
    symbols(const std::uint8_t* data, std::size_t size) : symbols(input_type::bits, data, size) {}

    input_type type() const { return d_type; }
    const void* data() const { return d_data; }
    /// The number of symbols.
    std::size_t size() const { return d_size; }

    /// `count` symbols, starting with symbol `first`.
    symbols slice(std::size_t first, std::size_t count) const
    {
        return {d_type, static_cast<const std::uint8_t*>(d_data) + first * symbol_size(d_type),
                count};
    }

private:
    input_type d_type;
    const void* d_data;
    std::size_t d_size;
};

/// Throws std::invalid_argument, naming the value and its index, unless every byte is 0 or 1.
/// The encoders and decoders do not check: they take any nonzero byte for 1.
PSCC_API void check_bits(const std::uint8_t* bits, std::size_t count);

/// Writes `received.size()` soft values to `out`: hard bits become -1 and +1, and NaN becomes 0.
PSCC_API void to_soft(symbols received, float* out);

/// A warning for the user if soft symbols look as if they lack a sign or have an offset, and
/// otherwise an empty string. It looks at a few hundred symbols, and needs min_sign_evidence that
/// are not erased. Give it several steps, since one step of a sound codeword can be all ones.
PSCC_API std::string sign_warning(symbols received);
constexpr std::size_t min_sign_evidence = 64;

/// The sum of |r| over the symbols whose sign disagrees with `codeword`, which holds
/// `received.size()` bits. For hard input it is the Hamming distance.
PSCC_API double distance(symbols received, const std::uint8_t* codeword);

} // namespace gr::pscc
