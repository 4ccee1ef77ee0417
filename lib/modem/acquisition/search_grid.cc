// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/acquisition/search_grid.h"

#include "modem/acquisition/preamble.h"
#include "modem/format/pulse.h"
#include "modem/front_end/baseband.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::pscc::modem
{
namespace
{

// The threshold lets noise through once in this many offsets of a block, which keeps the cost of
// fitting the peaks well below that of the FFTs.
constexpr double offsets_a_false_peak = 40;

// Offsets within this share of the chip rate see the same noise through the matched filter.
constexpr int energy_bands_a_chip_rate = 16;

/// The spectrum that correlates a block with `chips`, from the margin on. They are `shift` chips
/// late and `shift` bins high.
std::vector<sample> matched_spectrum(const search_grid& grid, fft& forward,
                                     const std::vector<float>& chips, double shift)
{
    const int size = forward.size();
    const int samples_per_chip = size / grid.block;
    sample* waveform = forward.input();
    std::fill_n(waveform, size, 0);
    for (int m = 0; m < 2 * preamble::margin * samples_per_chip; ++m) {
        const double t = static_cast<double>(m) / samples_per_chip - preamble::margin - shift;
        const float tap = pulse(t) / size;
        for (std::size_t i = 0; i < chips.size(); ++i) {
            waveform[i * samples_per_chip + m] += chips[i] * tap;
        }
    }
    derotate(waveform, size, 0, -2 * pi * shift / size);
    const sample* spectrum = forward.run();
    std::vector<sample> matched;
    for (int bin = -grid.band; bin <= grid.band; ++bin) {
        matched.push_back(std::conj(spectrum[(bin + size) % size]));
    }
    return matched;
}

} // namespace

search_grid::search_grid(const link& link, const std::vector<float>& preamble_chips)
    : length(preamble_chips.size()), block(fast_fft_size(length * 5 / 2)),
      starts(block - length - 2 * preamble::margin), band(band_edge * block),
      max_offset(std::ceil(link.max_offset_hz() / link.chip_rate() * block / bins_an_offset) + 1),
      threshold(std::log(offsets_a_false_peak * starts))
{
    fft forward(block * baseband_samples_per_chip(link), fft::direction::forward);
    one_chip = matched_spectrum(*this, forward, {1}, 0);
    even = matched_spectrum(*this, forward, preamble_chips, 0);
    odd = matched_spectrum(*this, forward, preamble_chips, 0.5);
}

grid_scanner::grid_scanner(const search_grid& grid, int first_offset, int last_offset)
    : d_grid(grid), d_first_offset(first_offset), d_last_offset(last_offset),
      d_inverse(grid.block, fft::direction::inverse), d_alias(2 * grid.band + 1 - grid.block),
      d_power(grid.block), d_energy(grid.starts), d_cells(2 * grid.starts)
{
}

void grid_scanner::scan(const sample* spectrum)
{
    std::fill(d_cells.begin(), d_cells.end(), grid_cell{});
    const int group = d_grid.block / (energy_bands_a_chip_rate * search_grid::bins_an_offset);
    for (int offset = d_first_offset; offset <= d_last_offset; ++offset) {
        const int into_group = (offset + d_grid.max_offset) % group;
        if (into_group == 0 || offset == d_first_offset) {
            const int low = offset - into_group;
            const int high = std::min(low + group, d_grid.max_offset);
            measure_energy(spectrum + search_grid::bin((low + high) / 2));
        }
        correlate(spectrum + search_grid::bin(offset), offset % 2 == 0 ? d_grid.even : d_grid.odd,
                  d_grid.starts);
        collect(offset);
    }
}

void grid_scanner::correlate(const sample* carrier, const std::vector<sample>& matched, int outputs)
{
    // Keeping one output a chip folds the signal's two edges over each other.
    const int band = d_grid.band;
    const int overlap = d_alias.size();
    sample* folded = d_inverse.input();
    sample* edges = folded + d_grid.block - band;
    volk_32fc_x2_multiply_32fc_u(folded, carrier, &matched[band], band + 1);
    volk_32fc_x2_multiply_32fc_u(edges + overlap, carrier - band + overlap, &matched[overlap],
                                 band - overlap);
    volk_32fc_x2_multiply_32fc_u(d_alias.data(), carrier - band, matched.data(), overlap);
    volk_32fc_x2_add_32fc_u(edges, edges, d_alias.data(), overlap);
    volk_32fc_magnitude_squared_32f_u(d_power.data(), d_inverse.run(), outputs);
}

/// Scores are relative to the energy under the preamble itself, so that a strong burst raises few
/// more false alarms than noise does, and hides nothing that lies next to it.
void grid_scanner::measure_energy(const sample* carrier)
{
    correlate(carrier, d_grid.one_chip, d_grid.block);
    const double rounding = 1e-9 * std::accumulate(d_power.begin(), d_power.end(), 1e-20);
    double energy = std::accumulate(d_power.begin(), d_power.begin() + d_grid.length, rounding);
    for (int start = 0; start < d_grid.starts; ++start) {
        d_energy[start] = energy;
        energy += static_cast<double>(d_power[start + d_grid.length]) - d_power[start];
    }
}

void grid_scanner::collect(int offset)
{
    // Most offsets have no hit, and this loop has no branch, so that it is vectorised.
    const float threshold = d_grid.threshold;
    int hits = 0;
    for (int start = 0; start < d_grid.starts; ++start) {
        hits += d_power[start] > threshold * d_energy[start];
    }
    for (int start = 0; hits > 0 && start < d_grid.starts; ++start) {
        const float score = d_power[start] / d_energy[start];
        grid_cell& best = d_cells[2 * start + (offset % 2 != 0)];
        if (score > threshold && score > best.score) {
            best = {score, d_energy[start], offset};
        }
    }
}

} // namespace gr::pscc::modem
