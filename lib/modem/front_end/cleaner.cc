// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/cleaner.h"

#include <volk/volk.h>

#include <algorithm>
#include <random>

namespace gr::pscc::modem
{
namespace
{

using wide = std::complex<double>; // its squares hold any float's

constexpr std::size_t level_probes = 128;
constexpr double level_share = 0.75; // of the samples, which have less power than the level
constexpr double spike_power = 25;   // times the level; Gaussian noise never gets there
constexpr double spike_share = 0.02; // of the samples; more are a transmission
constexpr double wild_power = 1e8;   // times the level
constexpr float tone_power = 20;     // times the mean of the bins that a burst would fill
constexpr double quiet_share = 0.3;  // of a search block, of which a preamble fills more
constexpr double loud_power = 1e4;   // times the quiet part's
constexpr int max_tones = 8;
constexpr int trend_degree = 10; // follows one and a half cycles to -70 dB

bool present(sample x) { return x != sample(0); }

/// The measure that this share of the probes stays below, or 0 if there are none.
template <typename Measure>
double quantile(const std::vector<wide>& probes, double share, const Measure& measure)
{
    if (probes.empty()) {
        return 0;
    }
    std::vector<double> values(probes.size());
    std::transform(probes.begin(), probes.end(), values.begin(), measure);
    const auto nth = values.begin() + static_cast<std::ptrdiff_t>(share * values.size());
    std::nth_element(values.begin(), nth, values.end());
    return *nth;
}

struct level {
    wide centre;
    double power = 0; ///< about the centre
};

/// A few of the samples that are present.
std::vector<wide> probe(const std::vector<sample>& window)
{
    std::vector<wide> probes;
    // Uneven steps: even ones would meet some tones at the same phase every time.
    std::minstd_rand steps;
    const std::size_t longest = 2 * window.size() / level_probes + 1;
    for (std::size_t i = 0; i < window.size(); i += 1 + steps() % longest) {
        if (present(window[i])) {
            probes.emplace_back(window[i]);
        }
    }
    return probes;
}

level robust_level(const std::vector<sample>& window)
{
    const std::vector<wide> probes = probe(window);
    const wide centre(quantile(probes, 0.5, [](wide x) { return x.real(); }),
                      quantile(probes, 0.5, [](wide x) { return x.imag(); }));
    return {centre,
            quantile(probes, level_share, [centre](wide x) { return std::norm(x - centre); })};
}

/// Blanks spikes, subtracts the mean of the rest and scales it. Returns the power that it has
/// brought to 1, or 0 if nothing is left.
double normalise(std::vector<sample>& window)
{
    const level level = robust_level(window);
    const auto is_below = [&](sample x, double power) {
        const wide about = wide(x) - level.centre;
        return about.real() * about.real() + about.imag() * about.imag() < power * level.power;
    };
    wide sum = 0;
    double count = 0;
    double spikes = 0;
    for (const sample x : window) {
        if (!present(x)) {
            continue;
        }
        if (is_below(x, spike_power)) {
            sum += wide(x);
            ++count;
        } else {
            ++spikes;
        }
    }
    if (count == 0) {
        std::fill(window.begin(), window.end(), 0);
        return 0;
    }

    // A transmission may leave part of the band free, so it is left for the suppressor.
    const double limit = spikes > spike_share * count ? wild_power : spike_power;
    const wide mean = sum / count;
    const double gain = 1 / std::sqrt(level.power);
    for (sample& x : window) {
        x = present(x) && is_below(x, limit) ? sample((wide(x) - mean) * gain) : 0;
    }
    return level.power;
}

double quiet_power(const std::vector<sample>& window)
{
    return quantile(probe(window), quiet_share, [](wide x) { return std::norm(x); });
}

/// Subtracts the least-squares tone within half a bin of `frequency`, in radians a sample.
void subtract_tone(std::vector<sample>& window, double frequency)
{
    double count = 0;
    double centre = 0;
    double spread = 0;
    for (std::size_t i = 0; i < window.size(); ++i) {
        if (present(window[i])) {
            const auto t = static_cast<double>(i);
            ++count;
            centre += t;
            spread += t * t;
        }
    }
    centre /= count;
    spread = spread / count - centre * centre;

    wide amplitude = 0; // at the centre
    for (int pass = 0; pass < 3; ++pass) {
        wide sum = 0;
        wide moment = 0;
        wide turn = std::polar(1.0, frequency * centre);
        const wide advance = std::polar(1.0, -frequency);
        for (std::size_t i = 0; i < window.size(); ++i, turn *= advance) {
            const wide x = wide(window[i]) * turn;
            sum += x;
            moment += x * (static_cast<double>(i) - centre);
        }
        amplitude = sum / count;
        const double newton_step = (moment / sum).imag() / spread;
        if (!(std::abs(newton_step) * window.size() < 2 * pi)) {
            break; // not on a peak
        }
        frequency += newton_step;
    }

    wide tone = amplitude * std::polar(1.0, -frequency * centre);
    const wide advance = std::polar(1.0, frequency);
    for (sample& x : window) {
        if (present(x)) {
            x -= sample(tone);
        }
        tone *= advance;
    }
}

/// Subtracts the least-squares polynomial, one orthogonal term at a time. It stands in for a tone
/// that makes too few cycles in the window to be told apart from DC.
void subtract_trend(std::vector<sample>& window)
{
    const std::size_t size = window.size();
    const auto time = [size](std::size_t i) { return 2.0 * i / size - 1; };
    std::vector<double> term(size);
    std::vector<double> previous(size);
    std::transform(window.begin(), window.end(), term.begin(), present);
    double previous_energy = 1;
    for (int degree = 0; degree <= trend_degree; ++degree) {
        double energy = 0;
        double moment = 0;
        wide projection = 0;
        for (std::size_t i = 0; i < size; ++i) {
            energy += term[i] * term[i];
            moment += term[i] * term[i] * time(i);
            projection += term[i] * wide(window[i]);
        }
        if (energy == 0) {
            return;
        }
        const wide weight = projection / energy;
        const double centre = moment / energy;
        const double ratio = energy / previous_energy;
        for (std::size_t i = 0; i < size; ++i) {
            window[i] -= sample(weight * term[i]);
            previous[i] = (time(i) - centre) * term[i] - ratio * previous[i];
        }
        term.swap(previous);
        previous_energy = energy;
    }
}

} // namespace

bool blank_loud_part(std::vector<sample>& window)
{
    const std::vector<wide> probes = probe(window);
    const auto power = [](wide x) { return std::norm(x); };
    const double limit = loud_power * quantile(probes, quiet_share, power);
    if (quantile(probes, level_share, power) <= limit) {
        return false;
    }
    std::replace_if(
        window.begin(), window.end(), [&](sample x) { return power(x) > limit; }, 0);
    return true;
}

suppressor::result cleaner::clean(std::vector<sample>& window, carrier_range carrier)
{
    // A strong tone can hide spikes, and they weaker tones, so the two take turns.
    double scale = normalise(window);
    for (int tones = 0; scale > 0 && tones < max_tones && remove_strongest_tone(window); ++tones) {
        scale *= normalise(window);
    }
    if (scale == 0) {
        return {0, 1};
    }
    const suppressor::result left = d_suppressor.suppress(window, carrier);
    const auto gain = static_cast<float>(1 / std::sqrt(left.floor));
    for (sample& x : window) {
        x *= gain;
    }
    return {scale * left.floor, left.kept};
}

bool cleaner::remove_strongest_tone(std::vector<sample>& window)
{
    const std::size_t size = fast_fft_size(window.size());
    fft& transform = d_transforms.try_emplace(size, size, fft::direction::forward).first->second;
    std::fill(std::copy(window.begin(), window.end(), transform.input()), transform.input() + size,
              0);
    d_power.resize(size);
    volk_32fc_magnitude_squared_32f_u(d_power.data(), transform.run(), size);

    float total = 0;
    std::uint32_t peak = 0;
    volk_32f_accumulator_s32f_u(&total, d_power.data(), size);
    volk_32f_index_max_32u_u(&peak, d_power.data(), size);
    if (d_power[peak] * size <= tone_power * d_samples_per_chip * total) {
        return false;
    }
    std::vector<sample> rest = window;
    if (peak <= 1 || peak == size - 1) {
        subtract_trend(rest);
    } else {
        subtract_tone(rest, 2 * pi * peak / size);
    }
    // Subtracting a carrier that is keyed on and off would fill its gaps.
    if (quiet_power(rest) > 1.5 * quiet_power(window)) {
        return false;
    }
    window.swap(rest);
    return true;
}

} // namespace gr::pscc::modem
