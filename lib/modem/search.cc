// SPDX-License-Identifier: GPL-3.0-or-later
#include "search.h"

#include "pulse.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::pscc::modem
{
namespace
{

// The score that a fitted preamble needs. Noise reaches it about ten times a second for each
// 10 kHz searched with (1, 6), and the header's steps then turn nearly all of those away.
constexpr double min_score = 17;

// The grid's threshold lets noise through once in this many offsets of a block, which keeps the
// cost of fitting well below that of the FFTs.
constexpr double offsets_a_false_peak = 40;

// Offsets within this share of the chip rate see the same noise through the matched filter.
constexpr int energy_bands_a_chip_rate = 16;

} // namespace

preamble_search::preamble_search(const link& link)
    : d_samples_per_chip(baseband_samples_per_chip(link)),
      d_preamble(link.code(), d_samples_per_chip),
      d_block(fast_fft_size(2 * d_preamble.chips().size())),
      d_starts(d_block - d_preamble.chips().size() - 2 * preamble::margin),
      d_band(band_edge * d_block),
      d_max_bin(std::ceil(link.max_offset_hz() / link.chip_rate() * d_block) + 1),
      d_threshold(std::log(offsets_a_false_peak * d_starts)),
      d_forward(d_block * d_samples_per_chip, fft::direction::forward),
      d_inverse(d_block, fft::direction::inverse), d_pulse(matched_spectrum({1}, 0)),
      d_on_chip(matched_spectrum(d_preamble.chips(), 0)),
      d_between_chips(matched_spectrum(d_preamble.chips(), 0.5)),
      d_spectrum(2 * (d_max_bin + d_band) + 1), d_alias(2 * d_band + 1 - d_block), d_power(d_block),
      d_energy(d_starts), d_cells(2 * d_starts)
{
    restart();
}

void preamble_search::restart()
{
    // A stream may begin inside a preamble and still hold enough of it.
    d_first = -static_cast<std::int64_t>(d_starts / 2) * d_samples_per_chip;
}

std::vector<detection> preamble_search::advance(const baseband& baseband, cleaner& cleaner)
{
    const std::int64_t origin = first();
    std::vector<sample> window = baseband.read(origin, last());
    d_first += static_cast<std::int64_t>(d_starts) * d_samples_per_chip;
    cleaner.clean(window);
    if (std::all_of(window.begin(), window.end(), [](sample x) { return x == sample(0); })) {
        return {};
    }

    transform(window);
    std::fill(d_cells.begin(), d_cells.end(), cell{});
    const int group = d_block / energy_bands_a_chip_rate;
    for (int low = -d_max_bin; low <= d_max_bin; low += group) {
        const int high = std::min(low + group - 1, d_max_bin);
        measure_energy((low + high) / 2);
        for (int bin = low; bin <= high; ++bin) {
            scan(bin);
        }
    }

    std::vector<detection> found;
    for (const std::size_t peak : peaks()) {
        const double position = (preamble::margin + 0.5 * peak) * d_samples_per_chip;
        const double frequency = 2 * pi * d_cells[peak].bin / d_forward.size();
        detection fitted = d_preamble.fit(window, position, frequency, d_cells[peak].energy);
        if (fitted.score >= min_score) {
            fitted.position += static_cast<double>(origin);
            found.push_back(fitted);
        }
    }
    return found;
}

/// The spectrum that correlates a block with `chips`, `delay` after each chip from the margin on.
std::vector<sample> preamble_search::matched_spectrum(const std::vector<float>& chips, double delay)
{
    const int size = d_forward.size();
    sample* waveform = d_forward.input();
    std::fill_n(waveform, size, 0);
    for (int m = 0; m < 2 * preamble::margin * d_samples_per_chip; ++m) {
        const double t = static_cast<double>(m) / d_samples_per_chip - preamble::margin - delay;
        const float tap = pulse(t) / size;
        for (std::size_t i = 0; i < chips.size(); ++i) {
            waveform[i * d_samples_per_chip + m] += chips[i] * tap;
        }
    }
    const sample* spectrum = d_forward.run();
    std::vector<sample> matched;
    for (int bin = -d_band; bin <= d_band; ++bin) {
        matched.push_back(std::conj(spectrum[(bin + size) % size]));
    }
    return matched;
}

void preamble_search::transform(const std::vector<sample>& window)
{
    std::copy(window.begin(), window.end(), d_forward.input());
    const sample* spectrum = d_forward.run();
    const std::size_t below_zero = d_max_bin + d_band;
    std::copy_n(spectrum + d_forward.size() - below_zero, below_zero, d_spectrum.data());
    std::copy_n(spectrum, below_zero + 1, &d_spectrum[below_zero]);
}

/// The correlation at each chip of the block, for a carrier at `bin`.
const sample* preamble_search::correlate(const std::vector<sample>& matched, int bin)
{
    // Keeping one output a chip folds the signal's two edges over each other.
    const sample* spectrum = &d_spectrum[d_max_bin + bin];
    const int overlap = d_alias.size();
    sample* folded = d_inverse.input();
    volk_32fc_x2_multiply_32fc_u(folded, spectrum + d_band, &matched[d_band], d_band + 1);
    volk_32fc_x2_multiply_32fc_u(folded + d_band + 1, spectrum + overlap, &matched[overlap],
                                 d_band - overlap);
    volk_32fc_x2_multiply_32fc_u(d_alias.data(), spectrum, matched.data(), overlap);
    sample* edges = folded + d_block - d_band;
    volk_32fc_x2_add_32fc_u(edges, edges, d_alias.data(), overlap);
    return d_inverse.run();
}

/// Scores are relative to the energy under the preamble itself, so that a strong burst raises no
/// more false alarms than noise does, and hides nothing that lies next to it.
void preamble_search::measure_energy(int bin)
{
    volk_32fc_magnitude_squared_32f_u(d_power.data(), correlate(d_pulse, bin), d_block);
    const std::size_t length = d_preamble.chips().size();
    const double rounding = 1e-9 * std::accumulate(d_power.begin(), d_power.end(), 1e-20);
    double energy = std::accumulate(d_power.begin(), d_power.begin() + length, rounding);
    for (int start = 0; start < d_starts; ++start) {
        d_energy[start] = energy;
        energy += static_cast<double>(d_power[start + length]) - d_power[start];
    }
}

void preamble_search::scan(int bin)
{
    const int half = bin & 1;
    const sample* correlation = correlate(half ? d_between_chips : d_on_chip, bin);
    volk_32fc_magnitude_squared_32f_u(d_power.data(), correlation, d_starts);

    // Most offsets have no hit, and this loop has no branch, so that it is vectorised.
    int hits = 0;
    for (int start = 0; start < d_starts; ++start) {
        hits += d_power[start] > d_threshold * d_energy[start];
    }
    for (int start = 0; hits > 0 && start < d_starts; ++start) {
        const float score = d_power[start] / d_energy[start];
        cell& best = d_cells[2 * start + half];
        if (score > d_threshold && score > best.score) {
            best = {score, d_energy[start], bin};
        }
    }
}

/// The cells that no neighbour beats, best first, and no more than noise would ever explain.
std::vector<std::size_t> preamble_search::peaks() const
{
    constexpr std::size_t reach = 2 * sidelobe_chips;
    const auto weaker = [](const cell& a, const cell& b) { return a.score < b.score; };
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < d_cells.size(); ++i) {
        const cell* from = d_cells.data() + i - std::min(i, reach);
        const cell* to = d_cells.data() + std::min(i + reach + 1, d_cells.size());
        if (d_cells[i].score > 0 && std::max_element(from, to, weaker) == &d_cells[i]) {
            found.push_back(i);
        }
    }
    std::stable_sort(found.begin(), found.end(),
                     [&](std::size_t a, std::size_t b) { return weaker(d_cells[b], d_cells[a]); });
    const std::size_t limit = 8 + 4 * d_max_bin / offsets_a_false_peak;
    found.resize(std::min(found.size(), limit));
    return found;
}

} // namespace gr::pscc::modem
