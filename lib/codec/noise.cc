// SPDX-License-Identifier: GPL-3.0-or-later
#include "exact_float.h"

#include <gnuradio/pscc/noise.h>
#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "noise.cc"
#include <hwy/foreach_target.h> // must come before highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{
namespace
{

namespace hn = hwy::HWY_NAMESPACE;

// Samples are made a block at a time. Block b takes the counters 64 b to 64 b + 63, and word w of
// its counter c gives its sample 64 w + c. Lanes run along c, so their number changes nothing.
constexpr std::size_t block_counters = 64;
constexpr std::size_t block_samples = 4 * block_counters;

constexpr hn::CappedTag<float, 16> df;
constexpr hn::RebindToUnsigned<decltype(df)> du;
constexpr hn::RebindToSigned<decltype(df)> di;
constexpr std::size_t lanes = hn::MaxLanes(df);
using floats = hn::Vec<decltype(df)>;
using words = hn::Vec<decltype(du)>;

// The random words come from Threefry-4x32-20 (Salmon, Moraes, Dror and Shaw, "Parallel random
// numbers: as easy as 1, 2, 3", 2011). Its rounds form one long chain, so several vectors of
// counters go through them side by side.
constexpr std::size_t chains = HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_NEON ? 4 : 2;
using threefry_key = std::array<std::uint32_t, 5>;

struct threefry_state {
    words word[4][chains]; // NOLINT(*-avoid-c-arrays): std::array drops a vector's alignment
};

template <int Left>
HWY_INLINE void mix(words& sum, words& rotated)
{
    sum = hn::Add(sum, rotated);
    rotated = hn::Xor(hn::RotateRight<32 - Left>(rotated), sum);
}

template <int A, int B, int C, int D>
HWY_INLINE void two_rounds(threefry_state& x)
{
    for (std::size_t c = 0; c < chains; ++c) {
        mix<A>(x.word[0][c], x.word[1][c]);
        mix<B>(x.word[2][c], x.word[3][c]);
    }
    for (std::size_t c = 0; c < chains; ++c) {
        mix<C>(x.word[0][c], x.word[3][c]);
        mix<D>(x.word[2][c], x.word[1][c]);
    }
}

template <std::uint32_t Turn>
HWY_INLINE void threefry(const threefry_key& key, threefry_state& x)
{
    for (std::size_t w = 0; w < 4; ++w) {
        const words subkey = hn::Set(du, key[(Turn + w) % key.size()] + (w == 3 ? Turn : 0));
        for (words& word : x.word[w])
            word = hn::Add(word, subkey);
    }
    if constexpr (Turn < 5) {
        if constexpr (Turn % 2 == 0) {
            two_rounds<10, 26, 11, 21>(x);
            two_rounds<13, 27, 23, 5>(x);
        } else {
            two_rounds<6, 20, 17, 11>(x);
            two_rounds<25, 10, 18, 20>(x);
        }
        threefry<Turn + 1>(key, x);
    }
}

HWY_INLINE void random_block(const threefry_key& key, std::uint64_t block, std::uint32_t* out)
{
    const std::uint64_t first = block * block_counters;
    for (std::size_t i = 0; i < block_counters; i += chains * lanes) {
        threefry_state x;
        for (std::size_t c = 0; c < chains; ++c) {
            x.word[0][c] = hn::Add(hn::Iota(du, 0),
                                   hn::Set(du, static_cast<std::uint32_t>(first + i + c * lanes)));
            x.word[1][c] = hn::Set(du, static_cast<std::uint32_t>(first >> 32));
            x.word[2][c] = x.word[3][c] = hn::Zero(du);
        }
        threefry<0>(key, x);
        for (std::size_t w = 0; w < 4; ++w)
            for (std::size_t c = 0; c < chains; ++c)
                hn::Store(x.word[w][c], du, out + w * block_counters + i + c * lanes);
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

/// -ln(x / 2^31) for 0 < x <= 2^31. With x / 2^31 = m 2^e and m within a factor sqrt(2) of 1,
/// ln m = 2 atanh((m - 1) / (m + 1)), and four terms of that series leave an error of 3e-8.
HWY_INLINE floats minus_log(floats x)
{
    const auto root_half = hn::Set(di, 0x3F3504F3); // the bits of sqrt(1/2)
    const auto above = hn::Sub(hn::BitCast(di, x), root_half);
    const floats minus_e = hn::ConvertTo(df, hn::Sub(hn::Set(di, 31), hn::ShiftRight<23>(above)));
    const floats m = hn::BitCast(df, hn::Add(hn::And(above, hn::Set(di, 0x7FFFFF)), root_half));
    const floats one = hn::Set(df, 1);
    const floats s = hn::Div(hn::Sub(m, one), hn::Add(m, one));
    const floats log_m = hn::Mul(s, polynomial(hn::Mul(s, s), 2, 2.F / 3, 2.F / 5, 2.F / 7));
    return hn::Sub(hn::Mul(minus_e, hn::Set(df, 0.69314718F)), log_m);
}

/// Box and Muller's transform of two words into two samples.
///
/// The radius takes 40 bits, the low 31 of `a` and then bits 30 to 22 of `b`, which is what sets
/// the reach of the tails. The low 22 bits of `b` give an angle t within pi/4 of 0, so that
/// (cos t - sin t, cos t + sin t) sweeps one quadrant. The two top bits choose which.
HWY_INLINE void box_muller(words a, words b, floats& first, floats& second)
{
    const words sign = hn::Set(du, 0x80000000U);
    const words fraction = hn::Or(hn::ShiftRight<21>(hn::AndNot(sign, b)), hn::Set(du, 1));
    const floats uniform = hn::Add(to_floats(hn::AndNot(sign, a)),
                                   hn::Mul(to_floats(fraction), hn::Set(df, 0x1p-10F)));
    const floats radius = hn::Sqrt(minus_log(uniform));

    const words angle = hn::Or(hn::ShiftLeft<10>(b), hn::Set(du, 1U << 9));
    const floats t = hn::Mul(to_floats(angle), hn::Set(df, 0.78539816F * 0x1p-31F));
    const floats t2 = hn::Mul(t, t);
    const floats cos = polynomial(t2, 1, -1.F / 2, 1.F / 24, -1.F / 720, 1.F / 40320);
    const floats sin = hn::Mul(t, polynomial(t2, 1, -1.F / 6, 1.F / 120, -1.F / 5040));

    first = hn::Xor(hn::Mul(radius, hn::Sub(cos, sin)), hn::BitCast(df, hn::And(a, sign)));
    second = hn::Xor(hn::Mul(radius, hn::Add(cos, sin)), hn::BitCast(df, hn::And(b, sign)));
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

void draw_block(const threefry_key& key, std::uint64_t block, const std::uint8_t* bits, float sigma,
                float* out)
{
    HWY_ALIGN std::array<std::uint32_t, block_samples> random;
    random_block(key, block, random.data());

    constexpr std::size_t half = block_samples / 2;
    const floats scale = hn::Set(df, sigma);
    for (std::size_t i = 0; i < half; i += lanes) {
        floats first;
        floats second;
        box_muller(hn::Load(du, &random[i]), hn::Load(du, &random[half + i]), first, second);
        store(hn::Mul(first, scale), bits, i, out);
        store(hn::Mul(second, scale), bits, half + i, out);
    }
}

} // namespace

/// Samples `position` onward of one sequence, times `sigma`, plus -1 or +1 unless `bits` is null.
void draw_noise(std::uint64_t seed, std::uint64_t stream, std::uint64_t position,
                const std::uint8_t* bits, std::size_t count, float sigma, float* out)
{
    threefry_key key = {static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32),
                        static_cast<std::uint32_t>(stream),
                        static_cast<std::uint32_t>(stream >> 32)};
    key[4] = 0x1BD11BDA ^ key[0] ^ key[1] ^ key[2] ^ key[3];

    for (std::size_t done = 0; done < count;) {
        const std::uint64_t block = (position + done) / block_samples;
        const std::size_t skip = (position + done) % block_samples;
        const std::size_t take = std::min(block_samples - skip, count - done);
        const std::uint8_t* block_bits = bits != nullptr ? bits + done : nullptr;
        if (take == block_samples) {
            draw_block(key, block, block_bits, sigma, out + done);
        } else {
            std::array<std::uint8_t, block_samples> padded{};
            if (block_bits != nullptr) {
                std::copy_n(block_bits, take, &padded[skip]);
                block_bits = padded.data();
            }
            std::array<float, block_samples> whole;
            draw_block(key, block, block_bits, sigma, whole.data());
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
