// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/exact_float.h"

#include <gnuradio/pscc/noise.h>
#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/noise.cc"
#include <hwy/foreach_target.h> // must come before highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{
namespace
{

namespace hn = hwy::HWY_NAMESPACE;

// The random words come from ChaCha8 (Bernstein, "ChaCha, a variant of Salsa20", 2008), which can
// start anywhere, stretched eightfold by xoshiro128++ (Blackman and Vigna, "Scrambled linear
// pseudorandom number generators", 2021), which takes a third of the work.
//
// Span s of the sequence takes the counters 16 s to 16 s + 15. Words 4 g to 4 g + 3 of its counter
// c are the state of a generator, and that one's output 4 b + j gives sample 64 g + 16 j + c of the
// span's block b. Lanes run along c, so their number changes nothing.
constexpr std::size_t span_counters = 16;
constexpr std::size_t span_blocks = 8;
constexpr std::size_t chacha_words = 16;
constexpr std::size_t xoshiro_words = 4;
constexpr std::size_t block_samples = chacha_words * span_counters;

/// A span's states or a block's random words, in rows with a column for each counter.
using word_table = std::array<std::uint32_t, block_samples>;

constexpr hn::CappedTag<float, span_counters> df;
constexpr hn::RebindToUnsigned<decltype(df)> du;
constexpr hn::RebindToSigned<decltype(df)> di;
constexpr std::size_t lanes = hn::MaxLanes(df);
using floats = hn::Vec<decltype(df)>;
using words = hn::Vec<decltype(du)>;

/// Four constants, eight words of key, two of counter and two of nonce.
using chacha_input = std::array<std::uint32_t, chacha_words>;
constexpr std::size_t counter_word = 12;

template <int Bits>
HWY_INLINE words rotate_left(words x)
{
    // Without an instruction that rotates, moving whole bytes beats two shifts and an or.
    if constexpr (Bits % 8 == 0 && HWY_TARGET != HWY_AVX3 && HWY_TARGET != HWY_SCALAR) {
        constexpr std::uint32_t order = 0x03020100U << Bits | 0x03020100U >> (32 - Bits);
        alignas(16) static constexpr std::array<std::uint32_t, 4> bytes = {
            order, order + 0x04040404, order + 0x08080808, order + 0x0C0C0C0C};
        return hn::TableLookupBytes(x, hn::LoadDup128(du, bytes.data()));
    } else {
        return hn::RotateRight<32 - Bits>(x);
    }
}

HWY_INLINE void quarter_round(words& a, words& b, words& c, words& d)
{
    a = hn::Add(a, b);
    d = rotate_left<16>(hn::Xor(d, a));
    c = hn::Add(c, d);
    b = rotate_left<12>(hn::Xor(b, c));
    a = hn::Add(a, b);
    d = rotate_left<8>(hn::Xor(d, a));
    c = hn::Add(c, d);
    b = rotate_left<7>(hn::Xor(b, c));
}

/// One counter in each lane, from the input's own counter up.
HWY_INLINE void chacha8(const chacha_input& input, std::uint32_t* out)
{
    const auto start = [&input](std::size_t w) HWY_ATTR {
        const words word = hn::Set(du, input[w]);
        return w == counter_word ? hn::Add(word, hn::Iota(du, 0)) : word;
    };
    words x[chacha_words]; // NOLINT(*-avoid-c-arrays): std::array is not compiled for this target
    for (std::size_t w = 0; w < chacha_words; ++w)
        x[w] = start(w);
#pragma GCC unroll 4
    for (int round = 0; round < 8; round += 2) {
        quarter_round(x[0], x[4], x[8], x[12]);
        quarter_round(x[1], x[5], x[9], x[13]);
        quarter_round(x[2], x[6], x[10], x[14]);
        quarter_round(x[3], x[7], x[11], x[15]);
        quarter_round(x[0], x[5], x[10], x[15]);
        quarter_round(x[1], x[6], x[11], x[12]);
        quarter_round(x[2], x[7], x[8], x[13]);
        quarter_round(x[3], x[4], x[9], x[14]);
    }
    for (std::size_t w = 0; w < chacha_words; ++w)
        hn::Store(hn::Add(x[w], start(w)), du, out + w * span_counters);
}

void seed_span(chacha_input& input, std::uint64_t span, word_table& states)
{
    for (std::size_t c = 0; c < span_counters; c += lanes) {
        const std::uint64_t counter = span * span_counters + c;
        input[counter_word] = static_cast<std::uint32_t>(counter);
        input[counter_word + 1] = static_cast<std::uint32_t>(counter >> 32);
        chacha8(input, &states[c]);
    }
}

/// Four outputs of one generator in each lane, into four rows. Its state is four rows too.
HWY_INLINE void xoshiro128(std::uint32_t* state, std::uint32_t* out)
{
    words s0 = hn::Load(du, state);
    words s1 = hn::Load(du, state + span_counters);
    words s2 = hn::Load(du, state + 2 * span_counters);
    words s3 = hn::Load(du, state + 3 * span_counters);
    for (std::size_t row = 0; row < xoshiro_words; ++row) {
        hn::Store(hn::Add(rotate_left<7>(hn::Add(s0, s3)), s0), du, out + row * span_counters);
        const words even = hn::Xor(s0, s2);
        const words odd = hn::Xor(s1, s3);
        s0 = hn::Xor(s0, odd);
        s2 = hn::Xor(even, hn::ShiftLeft<9>(s1));
        s1 = hn::Xor(s1, even);
        s3 = rotate_left<11>(odd);
    }
    hn::Store(s0, du, state);
    hn::Store(s1, du, state + span_counters);
    hn::Store(s2, du, state + 2 * span_counters);
    hn::Store(s3, du, state + 3 * span_counters);
}

void next_words(word_table& states, word_table& random)
{
    for (std::size_t first = 0; first < block_samples; first += xoshiro_words * span_counters) {
        for (std::size_t c = 0; c < span_counters; c += lanes)
            xoshiro128(&states[first + c], &random[first + c]);
    }
}

/// first + x (rest...), by Horner's rule.
template <typename... Rest>
HWY_INLINE floats polynomial([[maybe_unused]] floats x, float first, Rest... rest)
{
    if constexpr (sizeof...(rest) == 0)
        return hn::Set(df, first);
    else
        return hn::Add(hn::Set(df, first), hn::Mul(x, polynomial(x, rest...)));
}

HWY_INLINE floats to_floats(words x) { return hn::ConvertTo(df, hn::BitCast(di, x)); }

// Box and Muller's transform turns two words, a and b, into two samples.
//
// The radius takes 40 bits, the low 31 of a and then bits 30 to 22 of b, which is what sets the
// reach of the tails. The low 22 bits of b give an angle t within pi/4 of 0, so that
// (cos t - sin t, cos t + sin t) sweeps one quadrant. The two top bits choose which.
//
// Coefficients that are not fractions are minimax fits, with errors below 4e-8.
constexpr std::uint32_t top_bit = 0x80000000U;

/// Half the square of the radius is -ln(u), for u uniform between 0 and 1. With u = m 2^e and m
/// within a factor sqrt(2) of 1, that is -e ln 2 - 2 atanh(ratio), where ratio = (m - 1) / (m + 1).
HWY_INLINE void split_uniform(words a, words b, floats& e, floats& ratio)
{
    const words top = hn::Set(du, top_bit);
    const words fraction = hn::Or(hn::ShiftRight<21>(hn::AndNot(top, b)), hn::Set(du, 1));
    // This is u 2^31. The product is exact, so fusing it changes nothing.
    const floats scaled =
        hn::MulAdd(to_floats(fraction), hn::Set(df, 0x1p-10F), to_floats(hn::AndNot(top, a)));
    constexpr std::int32_t root_half = 0x3F3504F3; // the bits of sqrt(1/2)
    const auto above = hn::Sub(hn::BitCast(di, scaled), hn::Set(di, root_half + (31 << 23)));
    e = hn::ConvertTo(df, hn::ShiftRight<23>(above));
    const floats m =
        hn::BitCast(df, hn::Add(hn::And(above, hn::Set(di, 0x7FFFFF)), hn::Set(di, root_half)));
    ratio = hn::Div(hn::Sub(m, hn::Set(df, 1)), hn::Add(m, hn::Set(df, 1)));
}

HWY_INLINE floats minus_log(floats e, floats ratio)
{
    const floats series = polynomial(hn::Mul(ratio, ratio), 2, 0.66653426F, 0.4128753F);
    return hn::Sub(hn::Mul(e, hn::Set(df, -0.69314718F)), hn::Mul(ratio, series));
}

/// A point on the circle of radius sqrt(2).
HWY_INLINE void direction(words a, words b, floats& x, floats& y)
{
    const words angle = hn::Or(hn::ShiftLeft<10>(b), hn::Set(du, 1U << 9));
    const floats t = hn::Mul(to_floats(angle), hn::Set(df, 0.78539816F * 0x1p-31F));
    const floats t2 = hn::Mul(t, t);
    const floats cos = polynomial(t2, 1, -0.49999895F, 0.041656294F, -0.0013597808F);
    const floats sin = hn::Mul(t, polynomial(t2, 1, -1.F / 6, 1.F / 120, -1.F / 5040));
    const words top = hn::Set(du, top_bit);
    x = hn::Xor(hn::Sub(cos, sin), hn::BitCast(df, hn::And(a, top)));
    y = hn::Xor(hn::Add(cos, sin), hn::BitCast(df, hn::And(b, top)));
}

HWY_INLINE void store(floats noise, const std::uint8_t* bits, std::size_t i, float* out)
{
    if (bits != nullptr) {
        const hn::Rebind<std::uint8_t, decltype(df)> d8;
        const auto zero = hn::Eq(hn::PromoteTo(di, hn::LoadU(d8, bits + i)), hn::Zero(di));
        noise = hn::Add(noise,
                        hn::IfThenElse(hn::RebindMask(df, zero), hn::Set(df, -1), hn::Set(df, 1)));
    }
    hn::StoreU(noise, df, out + i);
}

void to_samples(const word_table& random, const std::uint8_t* bits, float sigma, float* out)
{
    // In one loop, the chain from words to samples is too long for a processor to overlap many.
    constexpr std::size_t half = block_samples / 2;
    HWY_ALIGN std::array<float, half> firsts;
    HWY_ALIGN std::array<float, half> seconds;
    HWY_ALIGN std::array<float, half> powers;
    floats x;
    floats y;
    for (std::size_t i = 0; i < half; i += lanes) {
        split_uniform(hn::Load(du, &random[i]), hn::Load(du, &random[half + i]), x, y);
        hn::Store(x, df, &firsts[i]);
        hn::Store(y, df, &seconds[i]);
    }
    for (std::size_t i = 0; i < half; i += lanes)
        hn::Store(minus_log(hn::Load(df, &firsts[i]), hn::Load(df, &seconds[i])), df, &powers[i]);
    for (std::size_t i = 0; i < half; i += lanes) {
        direction(hn::Load(du, &random[i]), hn::Load(du, &random[half + i]), x, y);
        hn::Store(x, df, &firsts[i]);
        hn::Store(y, df, &seconds[i]);
    }
    for (std::size_t i = 0; i < half; i += lanes) {
        const floats scale = hn::Mul(hn::Sqrt(hn::Load(df, &powers[i])), hn::Set(df, sigma));
        store(hn::Mul(hn::Load(df, &firsts[i]), scale), bits, i, out);
        store(hn::Mul(hn::Load(df, &seconds[i]), scale), bits, half + i, out);
    }
}

} // namespace

/// Samples `position` onward of one sequence, times `sigma`, plus -1 or +1 unless `bits` is null.
void draw_noise(std::uint64_t seed, std::uint64_t stream, std::uint64_t position,
                const std::uint8_t* bits, std::size_t count, float sigma, float* out)
{
    chacha_input input = {0x61707865, 0x3320646E, 0x79622D32, 0x6B206574}; // "expand 32-byte k"
    input[4] = static_cast<std::uint32_t>(seed);
    input[5] = static_cast<std::uint32_t>(seed >> 32);
    input[14] = static_cast<std::uint32_t>(stream);
    input[15] = static_cast<std::uint32_t>(stream >> 32);

    HWY_ALIGN word_table states{};
    HWY_ALIGN word_table random{};
    std::uint64_t block = position / block_samples / span_blocks * span_blocks;
    for (std::size_t done = 0; done < count; ++block) {
        if (block % span_blocks == 0)
            seed_span(input, block / span_blocks, states);
        next_words(states, random);
        if (block < position / block_samples)
            continue;
        const std::size_t skip = (position + done) % block_samples;
        const std::size_t take = std::min(block_samples - skip, count - done);
        const std::uint8_t* block_bits = bits != nullptr ? bits + done : nullptr;
        if (take == block_samples) {
            to_samples(random, block_bits, sigma, out + done);
        } else {
            std::array<std::uint8_t, block_samples> padded{};
            if (block_bits != nullptr) {
                std::copy_n(block_bits, take, &padded[skip]);
                block_bits = padded.data();
            }
            std::array<float, block_samples> whole;
            to_samples(random, block_bits, sigma, whole.data());
            std::copy_n(&whole[skip], take, out + done);
        }
        done += take;
    }
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(draw_noise);

float noise_sigma(double ebn0_db, double rate)
{
    const auto refuse = [](const char* rule, double value) {
        std::ostringstream message;
        message << rule << ", got " << value;
        throw std::invalid_argument(message.str());
    };
    if (std::isnan(rate) || rate <= 0 || rate > 1)
        refuse("rate must be above 0 and at most 1", rate);
    if (std::isnan(ebn0_db) || ebn0_db < -300)
        refuse("ebn0_db must be at least -300", ebn0_db);
    return static_cast<float>(std::sqrt(0.5 / (rate * std::pow(10, ebn0_db / 10))));
}

gaussian_noise::gaussian_noise(std::uint64_t seed, std::uint64_t stream)
    : d_seed(seed), d_stream(stream)
{
    vector_target();
}

void gaussian_noise::fill(std::size_t count, float sigma, float* out)
{
    draw(nullptr, count, sigma, out);
}

void gaussian_noise::transmit(const std::uint8_t* bits, std::size_t count, float sigma, float* out)
{
    draw(bits, count, sigma, out);
}

void gaussian_noise::draw(const std::uint8_t* bits, std::size_t count, float sigma, float* out)
{
    HWY_DYNAMIC_DISPATCH(draw_noise)(d_seed, d_stream, d_position, bits, count, sigma, out);
    d_position += count;
}

} // namespace gr::pscc
#endif
