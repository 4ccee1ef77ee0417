// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/spectrogram.h"

#include "modem/format/pulse.h"

#include <algorithm>

namespace gr::pscc::modem
{
namespace
{

// Within this many chip rates of its carrier, a signal is as flat as noise.
constexpr double flat_reach = 0.4;

// The taper makes neighbouring cells alike, so that each counts as less than one.
constexpr double independent_bins = 0.58;
constexpr double independent_frames = 0.9;
constexpr double independent_patch = 5.6; // of 3 by 3

// The floor comes from the patch that a fifth of them are below, so it outlasts heavy traffic.
constexpr double floor_share = 0.2;
constexpr double floor_deviations = -0.84;
constexpr std::size_t floor_probes = 400;

/// What the mean power of so many independent cells of unit noise is, at a quantile that is given
/// in standard deviations of a Gaussian. This is Wilson and Hilferty's approximation.
double mean_power_at(double deviations, double cells)
{
    return std::pow(1 - 1 / (9 * cells) + deviations / (3 * std::sqrt(cells)), 3);
}

/// A mean above this is not chance. The tenth more allows for the floor's own error.
float loud(double cells) { return static_cast<float>(1.1 * mean_power_at(3.2, cells)); }

} // namespace

spectrogram::spectrogram(int frame_chips, int samples_per_chip)
    : d_frame_chips(frame_chips), d_size(frame_chips * samples_per_chip), d_taper(d_size),
      d_forward(d_size, fft::direction::forward), d_inverse(d_size, fft::direction::inverse)
{
    // Vorbis's taper: its squares add up to 1, and its sidelobes fall as fast as Hann's.
    for (int i = 0; i < d_size; ++i) {
        d_taper[i] = std::sin(pi / 2 * std::pow(std::sin(pi * (i + 0.5) / d_size), 2));
    }
}

spectrogram::noise spectrogram::measure(const std::vector<sample>& window, carrier_range carrier)
{
    transform(window);
    average_patches();
    const auto floor = static_cast<float>(find_floor(carrier));
    if (floor == 0) {
        return {};
    }

    // From here on, d_noise is in floors and d_power in d_noise. Going from small shapes to large,
    // a tone does not make its frames look loud, nor a pulse its bins.
    const float loud_patch = loud(independent_patch);
    for (std::size_t i = 0; i < d_noise.size(); ++i) {
        const float patch = d_noise[i] / floor;
        d_noise[i] = patch > loud_patch ? patch : 1;
        d_power[i] /= floor * d_noise[i];
    }
    raise_loud_frames(bins_within(flat_reach + carrier.reach, carrier.centre));
    raise_loud_bins();

    std::vector<float> sums(d_size);
    std::vector<float> inverse_sums(d_size);
    double frames = 0;
    for (int frame = 0; frame < d_frames; ++frame) {
        const float presence = d_presence[frame];
        const float* row = &d_noise[frame * d_size];
        for (int bin = 0; bin < d_size; ++bin) {
            sums[bin] += presence * row[bin];
            inverse_sums[bin] += presence / row[bin];
        }
        frames += presence;
    }
    double cells = 0;
    double sum = 0;
    double inverse_sum = 0;
    for (int bin = 0; bin < d_size; ++bin) {
        const double inside = band_edge + carrier.reach - distance(bin, carrier.centre);
        const double signal = std::clamp(inside / roll_off, 0.0, 1.0);
        cells += signal * frames;
        sum += signal * sums[bin];
        inverse_sum += signal * inverse_sums[bin];
    }
    return {floor, floor * sum / cells, floor * cells / inverse_sum};
}

void spectrogram::transform(const std::vector<sample>& window)
{
    const int hop = d_size / 2;
    d_frames = static_cast<int>((window.size() + hop - 1) / hop) + 1;
    std::vector<sample> padded(static_cast<std::size_t>(d_frames + 1) * hop);
    std::copy(window.begin(), window.end(), padded.begin() + hop);
    d_presence.resize(d_frames);
    d_cells.resize(static_cast<std::size_t>(d_frames) * d_size);
    d_power.resize(d_cells.size());

    for (int frame = 0; frame < d_frames; ++frame) {
        const sample* x = &padded[frame * hop];
        sample* tapered = d_forward.input();
        int missing = 0;
        for (int i = 0; i < d_size; ++i) {
            tapered[i] = x[i] * d_taper[i];
            missing += x[i].real() == 0;
        }
        auto energy = static_cast<float>(hop);
        for (int i = 0; missing > 0 && i < d_size; ++i) {
            energy -= x[i] == sample(0) ? d_taper[i] * d_taper[i] : 0;
        }
        d_presence[frame] = std::max(energy / static_cast<float>(hop), 0.F);

        const sample* bins = d_forward.run();
        std::copy_n(bins, d_size, &d_cells[frame * d_size]);
        const float scale = 1 / std::max(energy, 0.25F * static_cast<float>(hop));
        float* power = &d_power[frame * d_size];
        for (int bin = 0; bin < d_size; ++bin) {
            power[bin] = scale * power_of(bins[bin]);
        }
    }
}

void spectrogram::average_patches()
{
    d_scratch.resize(d_power.size());
    d_noise.resize(d_power.size());
    const int last = d_size - 1;
    for (int frame = 0; frame < d_frames; ++frame) {
        const float* in = &d_power[frame * d_size];
        float* out = &d_scratch[frame * d_size];
        out[0] = in[last] + in[0] + in[1];
        for (int bin = 1; bin < last; ++bin) {
            out[bin] = in[bin - 1] + in[bin] + in[bin + 1];
        }
        out[last] = in[last - 1] + in[last] + in[0];
    }
    for (int frame = 0; frame < d_frames; ++frame) {
        const float* before = &d_scratch[std::max(frame - 1, 0) * d_size];
        const float* here = &d_scratch[frame * d_size];
        const float* after = &d_scratch[std::min(frame + 1, d_frames - 1) * d_size];
        float* out = &d_noise[frame * d_size];
        for (int bin = 0; bin < d_size; ++bin) {
            out[bin] = (before[bin] + here[bin] + after[bin]) * (1.F / 9);
        }
    }
}

/// The highest floor of any band that the signal might fill, so that a strong signal is itself the
/// floor, and is not taken for other traffic.
double spectrogram::find_floor(carrier_range carrier)
{
    const int sides = static_cast<int>(std::lround(carrier.reach / (flat_reach / 3)));
    double highest = 0;
    for (int side = -sides; side <= sides; ++side) {
        const double centre = carrier.centre + carrier.reach * side / std::max(sides, 1);
        const std::vector<int> band = bins_within(flat_reach, centre);
        const std::size_t step = 1 + band.size() * d_frames / floor_probes;
        d_scratch.clear();
        for (int frame = 1; frame + 1 < d_frames; ++frame) {
            if (is_whole(frame - 1) && is_whole(frame) && is_whole(frame + 1)) {
                for (std::size_t i = frame % step; i < band.size(); i += step) {
                    d_scratch.push_back(d_noise[frame * d_size + band[i]]);
                }
            }
        }
        if (d_scratch.size() < floor_probes / 8) {
            return 0;
        }
        const auto nth = d_scratch.begin() + std::lround(floor_share * d_scratch.size());
        std::nth_element(d_scratch.begin(), nth, d_scratch.end());
        highest = std::max<double>(highest, *nth);
    }
    // The window's scale is near 1, and what lies far below that is rounding.
    return std::max(highest / mean_power_at(floor_deviations, independent_patch), 1e-12);
}

void spectrogram::raise_loud_frames(const std::vector<int>& band)
{
    const float limit = loud(independent_bins * band.size());
    for (int frame = 0; frame < d_frames; ++frame) {
        float* power = &d_power[frame * d_size];
        float sum = 0;
        for (const int bin : band) {
            sum += power[bin];
        }
        const float mean = sum / static_cast<float>(band.size());
        for (int bin = 0; mean > limit && bin < d_size; ++bin) {
            power[bin] /= mean;
            d_noise[frame * d_size + bin] *= mean;
        }
    }
}

void spectrogram::raise_loud_bins()
{
    std::vector<float> factors(d_size);
    float frames = 0;
    for (int frame = 0; frame < d_frames; ++frame) {
        const float presence = d_presence[frame];
        for (int bin = 0; bin < d_size; ++bin) {
            factors[bin] += presence * d_power[frame * d_size + bin];
        }
        frames += presence;
    }
    const float limit = loud(independent_frames * frames);
    for (float& factor : factors) {
        factor = factor > limit * frames ? factor / frames : 1;
    }
    for (int frame = 0; frame < d_frames; ++frame) {
        for (int bin = 0; bin < d_size; ++bin) {
            d_noise[frame * d_size + bin] *= factors[bin];
        }
    }
}

void spectrogram::weigh(std::vector<sample>& window)
{
    const int hop = d_size / 2;
    std::vector<sample> padded(static_cast<std::size_t>(d_frames + 1) * hop);
    for (int frame = 0; frame < d_frames; ++frame) {
        sample* bins = d_inverse.input();
        for (int bin = 0, cell = frame * d_size; bin < d_size; ++bin, ++cell) {
            bins[bin] = d_cells[cell] / (d_noise[cell] * static_cast<float>(d_size));
        }
        const sample* x = d_inverse.run();
        for (int i = 0; i < d_size; ++i) {
            padded[frame * hop + i] += x[i] * d_taper[i];
        }
    }
    for (std::size_t i = 0; i < window.size(); ++i) {
        window[i] = window[i] == sample(0) ? 0 : padded[hop + i];
    }
}

double spectrogram::distance(int bin, double frequency) const
{
    return std::abs(std::remainder(bin - frequency * d_frame_chips, d_size)) / d_frame_chips;
}

std::vector<int> spectrogram::bins_within(double reach, double frequency) const
{
    std::vector<int> bins;
    const int last = std::floor((frequency + reach) * d_frame_chips);
    for (int bin = std::ceil((frequency - reach) * d_frame_chips); bin <= last; ++bin) {
        bins.push_back((bin % d_size + d_size) % d_size);
    }
    return bins;
}

bool spectrogram::is_whole(int frame) const { return d_presence[frame] > 0.6F; }

} // namespace gr::pscc::modem
