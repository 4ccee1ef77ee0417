// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/exact_float.h"

#include "codec/turbo/blind_llrs.h"

#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <cmath>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/turbo/blind_llrs.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

/// A turbo frame is a multiple of 8 symbols.
using frame_tag = hn::CappedTag<float, 8>;

/// The sum of the squares of `value * unit`, over those within `limit`.
double tame_energy(const float* values, std::size_t count, float unit, float limit)
{
    // The squares of this many int8 values sum exactly in a float, in any order.
    constexpr std::size_t run = 1024;
    const frame_tag d;
    double energy = 0;
    for (std::size_t first = 0; first < count; first += run) {
        auto sums = hn::Zero(d);
        for (std::size_t i = first; i < std::min(count, first + run); i += hn::Lanes(d)) {
            const auto magnitude = hn::Abs(hn::Mul(hn::LoadU(d, values + i), hn::Set(d, unit)));
            const auto tame = hn::IfThenElseZero(hn::Le(magnitude, hn::Set(d, limit)), magnitude);
            sums = hn::Add(sums, hn::Mul(tame, tame));
        }
        energy += hn::GetLane(hn::SumOfLanes(d, sums));
    }
    return energy;
}

/// Clips each finite `value * unit` at `limit`, and multiplies it by `scale`.
void clip_and_scale(float* values, std::size_t count, float unit, float limit, float scale)
{
    const frame_tag d;
    for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto value = hn::LoadU(d, values + i);
        const auto clipped = hn::Min(hn::Max(hn::Mul(value, hn::Set(d, unit)), hn::Set(d, -limit)),
                                     hn::Set(d, limit));
        hn::StoreU(hn::IfThenElse(hn::IsInf(value), value, hn::Mul(clipped, hn::Set(d, scale))), d,
                   values + i);
    }
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{
namespace
{

HWY_EXPORT(tame_energy);
HWY_EXPORT(clip_and_scale);

/// A symbol is wild at this many times the usual peak, which is 6.6 deviations of Gaussian noise.
constexpr float wild_ratio = 4;

/// The magnitude that a tenth of the symbols pass, erased and sure ones aside, from a sample.
float usual_peak(const float* values, std::size_t count)
{
    constexpr std::size_t sample_size = 512;
    std::vector<float> sample;
    sample.reserve(2 * sample_size);
    // An odd stride meets every place in a step.
    for (const std::size_t stride : {count / sample_size | 1, std::size_t{1}}) {
        sample.clear();
        for (std::size_t i = 0; i < count; i += stride)
            if (values[i] != 0 && std::isfinite(values[i]))
                sample.push_back(std::abs(values[i]));
        if (sample.size() >= sample_size / 8)
            break;
    }
    if (sample.empty())
        return 1;
    const auto peak = sample.begin() + static_cast<std::ptrdiff_t>(sample.size() * 9 / 10);
    std::nth_element(sample.begin(), peak, sample.end());
    return *peak;
}

} // namespace

void blind_llrs(symbols received, std::size_t bits, double ebn0, float* llrs)
{
    const std::size_t count = received.size();
    vector_target();
    to_soft(received, llrs);

    // In this unit the peak is near 1, so that squares stay in range.
    const float peak = usual_peak(llrs, count);
    const float unit = std::ldexp(1.0F, std::clamp(-std::ilogb(peak), -126, 126));
    const float limit = wild_ratio * (peak * unit);
    const double energy = HWY_DYNAMIC_DISPATCH(tame_energy)(llrs, count, unit, limit);

    // With amplitude a and noise variance v, an LLR is 2 a r / v, and `snr` is a^2 / v. The number
    // of symbols all but cancels, so erasures need no count.
    const double snr = 2 * ebn0 * static_cast<double>(bits) / static_cast<double>(count);
    const double wanted = 4 * snr * (1 + snr) * static_cast<double>(count);
    const auto scale = static_cast<float>(energy > 0 ? std::sqrt(wanted / energy) : 1);
    HWY_DYNAMIC_DISPATCH(clip_and_scale)(llrs, count, unit, limit, scale);
}

} // namespace gr::pscc
#endif
