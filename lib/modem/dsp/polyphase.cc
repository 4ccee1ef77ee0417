// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/polyphase.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::pscc::modem
{
namespace
{

// Not VOLK's dot product: in VOLK 2.5 its unaligned AVX2 kernel crashes on unaligned taps.
void dot_product(const float* taps, const sample* samples, std::ptrdiff_t width, sample& out)
{
    const auto* values = reinterpret_cast<const float*>(samples);
    constexpr int lanes = 8;
    std::array<float, lanes> sums{};
    for (const float* end = taps + width; taps != end; taps += lanes, values += lanes) {
        for (int lane = 0; lane < lanes; ++lane) {
            sums[lane] += taps[lane] * values[lane];
        }
    }
    out = {(sums[0] + sums[4]) + (sums[2] + sums[6]), (sums[1] + sums[5]) + (sums[3] + sums[7])};
}

} // namespace

polyphase_filter::polyphase_filter(int reach, int phases,
                                   const std::function<double(double)>& response)
    : d_reach(reach), d_phases(phases)
{
    for (int phase = 0; phase <= phases; ++phase) {
        for (int i = 1 - reach; i <= reach; ++i) {
            const float tap = response(static_cast<double>(phase) / phases - i);
            d_taps.insert(d_taps.end(), 2, tap);
        }
    }
}

void polyphase_filter::normalise()
{
    const int width = 4 * d_reach;
    for (auto row = d_taps.begin(); row != d_taps.end(); row += width) {
        const double gain = std::accumulate(row, row + width, 0.0) / 2;
        std::transform(row, row + width, row, [gain](float tap) { return tap / gain; });
    }
}

sample polyphase_filter::at(const sample* x, double position) const
{
    sample out;
    run(x, position, 0, 1, &out);
    return out;
}

void polyphase_filter::run(const sample* x, double position, int step, int count, sample* out) const
{
    const auto whole = static_cast<std::ptrdiff_t>(position);
    const auto half_phases = static_cast<std::ptrdiff_t>((position - whole) * 2 * d_phases);
    const std::ptrdiff_t width = 4 * d_reach;
    const float* taps = &d_taps[(half_phases + 1) / 2 * width];
    x += whole - d_reach + 1;
    for (int i = 0; i < count; ++i, x += step) {
        dot_product(taps, x, width, out[i]);
    }
}

} // namespace gr::pscc::modem
