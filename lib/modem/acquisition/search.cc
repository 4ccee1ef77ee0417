// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/acquisition/search.h"

#include <algorithm>

namespace gr::pscc::modem
{
namespace
{

// The score that a fitted preamble needs. Noise reaches it some ten times a second with (1, 6) and
// 5 kHz, and the header's steps then turn nearly all of those away.
constexpr double min_score = 17;

// A thread is given this many FFT points for each second of the stream, about a tenth of a core,
// and at least this many in a block, beside which waking it costs little.
constexpr double points_a_second = 4e7;
constexpr double points_a_block = 1e5;

double useful_threads(const link& link, const search_grid& grid)
{
    const double points = (2.0 * grid.max_offset + 1) * grid.block;
    const double wanted = std::ceil(points * link.chip_rate() / grid.starts / points_a_second);
    return std::floor(std::min(wanted, points / points_a_block));
}

/// The best `limit` of the cells that no neighbour beats.
std::vector<std::size_t> peaks(const std::vector<grid_cell>& cells, std::size_t limit)
{
    constexpr std::size_t reach = 2 * sidelobe_chips;
    const auto weaker = [](const grid_cell& a, const grid_cell& b) { return a.score < b.score; };
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const grid_cell* from = cells.data() + i - std::min(i, reach);
        const grid_cell* to = cells.data() + std::min(i + reach + 1, cells.size());
        if (cells[i].score > 0 && std::max_element(from, to, weaker) == &cells[i]) {
            found.push_back(i);
        }
    }
    std::stable_sort(found.begin(), found.end(),
                     [&](std::size_t a, std::size_t b) { return weaker(cells[b], cells[a]); });
    found.resize(std::min(found.size(), limit));
    return found;
}

} // namespace

preamble_search::preamble_search(const link& link, int max_threads)
    : d_samples_per_chip(baseband_samples_per_chip(link)), d_carrier{0, link.max_offset_hz() /
                                                                            link.chip_rate()},
      d_preamble(link.code(), d_samples_per_chip), d_grid(link, d_preamble.chips()),
      d_forward(d_grid.block * d_samples_per_chip, fft::direction::forward),
      d_spectrum(2 * d_grid.reach() + 1), d_workers(useful_threads(link, d_grid), max_threads)
{
    const int threads = d_workers.size();
    const auto boundary = [&](int i) {
        return (2 * d_grid.max_offset + 1) * i / threads - d_grid.max_offset;
    };
    for (int i = 0; i < threads; ++i) {
        d_scanners.emplace_back(d_grid, boundary(i), boundary(i + 1) - 1);
    }
    restart();
}

void preamble_search::restart()
{
    // A stream may begin inside a preamble and still hold enough of it.
    d_first = -static_cast<std::int64_t>(d_grid.starts / 2) * d_samples_per_chip;
}

std::vector<detection> preamble_search::advance(const baseband& baseband, cleaner& cleaner)
{
    std::vector<sample> window = baseband.read(first(), last());
    std::vector<detection> found = search(window, cleaner);
    if (blank_loud_part(window)) {
        const std::vector<detection> quiet = search(window, cleaner);
        found.insert(found.end(), quiet.begin(), quiet.end());
    }
    d_first += static_cast<std::int64_t>(d_grid.starts) * d_samples_per_chip;
    return found;
}

std::vector<detection> preamble_search::search(std::vector<sample> window, cleaner& cleaner)
{
    d_share_kept = cleaner.clean(window, d_carrier).kept;
    if (std::all_of(window.begin(), window.end(), [](sample x) { return x == sample(0); })) {
        return {};
    }

    // The limit is well above what noise gives. It keeps odd interference from stalling the search.
    const std::vector<grid_cell> cells = scan(window);
    std::vector<detection> found;
    for (const std::size_t peak : peaks(cells, 8 + d_grid.max_offset / 6)) {
        const double position = (preamble::margin + 0.5 * peak) * d_samples_per_chip;
        const double frequency =
            2 * pi * search_grid::bins_an_offset * cells[peak].offset / d_forward.size();
        detection fitted = d_preamble.fit(window, position, frequency, cells[peak].energy);
        if (fitted.score >= min_score) {
            fitted.position += static_cast<double>(first());
            found.push_back(fitted);
        }
    }
    return found;
}

std::vector<grid_cell> preamble_search::scan(const std::vector<sample>& window)
{
    std::copy(window.begin(), window.end(), d_forward.input());
    const sample* bins = d_forward.run();
    const std::size_t side = d_spectrum.size() / 2;
    sample* middle = std::copy_n(bins + d_forward.size() - side, side, d_spectrum.data());
    std::copy_n(bins, side + 1, middle);

    d_workers.run(d_scanners.size(), [&](std::size_t i) { d_scanners[i].scan(middle); });

    std::vector<grid_cell> cells = d_scanners.front().cells();
    for (std::size_t i = 1; i < d_scanners.size(); ++i) {
        std::transform(cells.begin(), cells.end(), d_scanners[i].cells().begin(), cells.begin(),
                       [](grid_cell a, grid_cell b) { return b.score > a.score ? b : a; });
    }
    return cells;
}

} // namespace gr::pscc::modem
