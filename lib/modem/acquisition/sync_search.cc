// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/acquisition/sync_search.h"

#include "modem/format/pulse.h"

#include <volk/volk.h>

#include <numeric>
#include <sstream>
#include <stdexcept>

namespace gr::pscc::modem
{
namespace
{

using version2::patterns;
using version2::sync_blocks;

constexpr int margin = 6;                          // chips of a pulse to each side of a block
constexpr int cells = 2 * clean_stream::hop_chips; // half chips in a hop

// A block's score is its squared correlation over its energy, so 1 on average in noise. It is kept
// in steps of 3/4. A sum takes no more than 15 steps from a block: it then fits a byte.
constexpr float steps_a_score = 4.F / 3;
constexpr std::uint8_t most_a_block = 15;

// Noise reaches a score of 42 once in a million cells. The weakest burst that can be decoded has
// 72, with a deviation of 11.
constexpr std::uint8_t least_sum = 56;
constexpr std::uint8_t strong_sum = 200;

constexpr int most_blocks_that_meet = 3; // when one pattern slides over another
constexpr int least_sum_of_others = 32;

// Noise gives five scores this high in a hop. Many more mean that the scores need scaling down.
constexpr int high_steps = 8;
constexpr int most_high_cells = 14;

// Each pattern is also tried up to this many chips longer and shorter, for the error of the clocks.
constexpr std::array<int, patterns.size()> stretches{0, 0, 1, 2};

// A scanner's offsets are so close that they see the same noise.
constexpr int offsets_a_scanner = 12;

// A thread is given this many correlations for each second of the stream, about a tenth of a core.
constexpr double correlations_a_second = 5000;

constexpr double max_bytes = 1 << 30;

/// One pattern at one stretch.
struct comb {
    std::size_t pattern;
    double stretch;
    std::array<int, sync_blocks> ages; ///< half chips from each block to the last
};

std::vector<comb> make_combs(int unit_chips)
{
    std::vector<comb> combs;
    for (std::size_t index = 0; index < patterns.size(); ++index) {
        const auto& blocks = patterns.at(index).blocks;
        for (int chips = -stretches.at(index); chips <= stretches.at(index); ++chips) {
            comb next{index, static_cast<double>(chips) / (blocks.back() * unit_chips), {}};
            std::transform(blocks.begin(), blocks.end(), next.ages.begin(), [&](int block) {
                return std::lround(2.0 * (blocks.back() - block) * unit_chips * (1 + next.stretch));
            });
            combs.push_back(next);
        }
    }
    return combs;
}

/// Adds a hop of four blocks' scores to `sums`, and returns the highest sum. This is the search's
/// inner loop, written so that compilers keep it in vectors of bytes.
std::uint8_t add_four(const std::uint8_t* a, const std::uint8_t* b, const std::uint8_t* c,
                      const std::uint8_t* d, std::uint8_t* __restrict sums)
{
    const auto clipped = [](std::uint8_t x) { return std::min(x, std::uint8_t{most_a_block}); };
    std::uint8_t highest = 0;
    for (int i = 0; i < cells; ++i) {
        const std::uint8_t sum =
            sums[i] + clipped(a[i]) + clipped(b[i]) + clipped(c[i]) + clipped(d[i]);
        sums[i] = sum;
        highest = std::max(highest, sum);
    }
    return highest;
}

/// A candidate's rank, which unlike its sum goes on rising with the signal. It is 0 if the sum
/// rests on a few blocks, as when a pattern slides over a strong burst.
float rank_of(std::array<std::uint8_t, sync_blocks> steps)
{
    const auto best = steps.end() - most_blocks_that_meet;
    std::nth_element(steps.begin(), best, steps.end());
    if (std::accumulate(steps.begin(), best, 0) < least_sum_of_others) {
        return 0;
    }
    return std::accumulate(steps.begin(), steps.end(), 0.F, [](float sum, float value) {
        return sum +
               (value <= most_a_block ? value : most_a_block + 4 * std::log(value / most_a_block));
    });
}

} // namespace

/// The times and carrier offsets that are tried. Offsets are half a cycle over a block apart.
struct sync_search::grid {
    grid(const link& link, const version2::fixed_chips& fixed)
        : samples_per_chip(baseband_samples_per_chip(link)),
          block(version2::block_units * fixed.unit_chips()),
          window(fast_fft_size(clean_stream::hop_chips + block + 2 * margin)),
          band(band_edge * window), bins_an_offset(window / (2 * block)),
          combs(make_combs(fixed.unit_chips())), kept((combs.back().ages[0] / cells + 2) * cells)
    {
        const double reach = link.max_offset_hz() / link.chip_rate() * window / bins_an_offset;
        if ((2 * reach + 1) * (kept + cells) > max_bytes) {
            std::ostringstream message;
            message << "max_offset_hz must be at most "
                    << std::floor(link.max_offset_hz() / reach * (max_bytes / (kept + cells) - 1) /
                                  2)
                    << " with this code and chip_rate, or the search needs over 1 GiB, got "
                    << link.max_offset_hz();
            throw std::invalid_argument(message.str());
        }
        max_offset = static_cast<int>(std::lround(reach));
        const float one = 1;
        one_chip = matched_spectrum(&one, 1);
        sync = matched_spectrum(fixed.sync(), block);
    }

    int offsets() const { return 2 * max_offset + 1; }

    /// The conjugate spectrum, from bin -band to band, of chips that start at the margin.
    std::vector<sample> matched_spectrum(const float* chips, int count) const
    {
        const int size = 2 * window;
        fft forward(size, fft::direction::forward);
        std::fill_n(forward.input(), size, 0);
        for (int m = 0; m < 4 * margin; ++m) {
            const float tap = pulse(0.5 * m - margin) / size;
            for (int i = 0; i < count; ++i) {
                forward.input()[2 * i + m] += chips[i] * tap;
            }
        }
        const sample* spectrum = forward.run();
        std::vector<sample> matched;
        for (int bin = -band; bin <= band; ++bin) {
            matched.push_back(std::conj(spectrum[(bin + size) % size]));
        }
        return matched;
    }

    int samples_per_chip;
    int block;  ///< chips in a sync block
    int window; ///< chips in a hop's FFT, and so bins in one chip rate
    int band;   ///< bins from the carrier to the edge of the signal
    int bins_an_offset;
    int max_offset = 0; ///< offsets are numbered from minus this to this
    std::vector<comb> combs;
    int kept; ///< half chips of scores, a whole number of hops
    std::vector<sample> one_chip;
    std::vector<sample> sync;
};

/// Works through a few neighbouring offsets. Scanners share nothing that they write.
class sync_search::scanner
{
public:
    scanner(const grid& grid, int first_offset, int count)
        : d_grid(grid), d_first_offset(first_offset),
          d_inverse(2 * static_cast<std::size_t>(grid.window), fft::direction::inverse),
          d_power(d_inverse.size()), d_gains(cells),
          d_scores(count, std::vector<std::uint8_t>(grid.kept + cells))
    {
    }

    void restart()
    {
        for (std::vector<std::uint8_t>& scores : d_scores) {
            std::fill(scores.begin(), scores.end(), 0);
        }
    }

    /// `spectrum` is the hop's, twice over. Positions count half chips from the window's margin.
    void scan(const sample* spectrum, std::int64_t hop)
    {
        const int count = static_cast<int>(d_scores.size());
        const int newest = static_cast<int>(hop * cells % d_grid.kept);
        found.clear();
        correlate(spectrum, d_first_offset + count / 2, d_grid.one_chip);
        measure_energy();
        for (int i = 0; i < count; ++i) {
            correlate(spectrum, d_first_offset + i, d_grid.sync);
            store(d_scores[i].data(), newest);
            for (const comb& comb : d_grid.combs) {
                sum_blocks(d_scores[i].data(), newest, comb, d_first_offset + i);
            }
        }
    }

    std::vector<candidate> found;

private:
    void correlate(const sample* spectrum, int offset, const std::vector<sample>& matched)
    {
        const int band = d_grid.band;
        const int size = d_grid.window * d_grid.samples_per_chip;
        const sample* low = spectrum + (offset * d_grid.bins_an_offset - band + size) % size;
        sample* bins = d_inverse.input();
        volk_32fc_x2_multiply_32fc_u(bins + d_inverse.size() - band, low, matched.data(), band);
        volk_32fc_x2_multiply_32fc_u(bins, low + band, &matched[band], band + 1);
        volk_32fc_magnitude_squared_32f_u(d_power.data(), d_inverse.run(), d_power.size());
    }

    /// Scores are relative to the energy under the block itself, so that neither a loud neighbour
    /// nor a strong burst raises many more false alarms than noise does.
    void measure_energy()
    {
        const int length = 2 * d_grid.block;
        const double rounding = 1e-9 * std::accumulate(d_power.begin(), d_power.end(), 1e-20);
        double energy = std::accumulate(d_power.begin(), d_power.begin() + length, rounding);
        for (int cell = 0; cell < cells; ++cell) {
            d_gains[cell] = 2 * steps_a_score / static_cast<float>(energy);
            energy += static_cast<double>(d_power[cell + length]) - d_power[cell];
        }
    }

    /// Writes the last correlation's scores, times `scale`, and returns how many are high.
    int quantise(double scale, std::uint8_t* __restrict steps) const
    {
        const auto factor = static_cast<float>(scale);
        const float* power = d_power.data();
        const float* gains = d_gains.data();
        std::int16_t high = 0;
        for (int cell = 0; cell < cells; ++cell) {
            // No score exceeds the block's chips, so it fits 16 bits, and none is negative.
            // NOLINTNEXTLINE(bugprone-incorrect-roundings): lround() would not vectorise
            const auto score = static_cast<std::int16_t>(factor * power[cell] * gains[cell] + 0.5F);
            steps[cell] = std::min<std::int16_t>(score, UINT8_MAX);
            high += score >= high_steps;
        }
        return high;
    }

    /// The scores are a ring whose first hop stands again at its end, so any hop is in one piece.
    void store(std::uint8_t* scores, int newest) const
    {
        std::array<std::uint8_t, cells> steps;
        const int high = quantise(1, steps.data());
        if (high > most_high_cells) {
            // What is not noise, such as a strong burst's data, gives more high scores than noise.
            const double share = std::min(static_cast<double>(high) / cells, 0.5);
            quantise(steps_a_score * -std::log(share) / (high_steps - 0.5), steps.data());
        }
        std::copy(steps.begin(), steps.end(), scores + newest);
        if (newest == 0) {
            std::copy(steps.begin(), steps.end(), scores + d_grid.kept);
        }
    }

    void sum_blocks(const std::uint8_t* scores, int newest, const comb& comb, int offset)
    {
        std::array<const std::uint8_t*, sync_blocks> blocks{};
        std::transform(comb.ages.begin(), comb.ages.end(), blocks.begin(), [&](int age) {
            return scores + (newest - age + d_grid.kept) % d_grid.kept;
        });
        std::array<std::uint8_t, cells> sums{};
        std::uint8_t highest = 0;
        for (int block = 0; block < sync_blocks; block += 4) {
            highest = add_four(blocks[block], blocks[block + 1], blocks[block + 2],
                               blocks[block + 3], sums.data());
        }
        for (int cell = 0; highest >= least_sum && cell < cells; ++cell) {
            if (sums[cell] < least_sum) {
                continue;
            }
            std::array<std::uint8_t, sync_blocks> steps{};
            std::transform(blocks.begin(), blocks.end(), steps.begin(),
                           [cell](const std::uint8_t* block) { return block[cell]; });
            if (const float rank = rank_of(steps); rank > 0) {
                const double frequency =
                    static_cast<double>(offset * d_grid.bins_an_offset) / d_grid.window;
                found.push_back({comb.pattern, static_cast<double>(cell - comb.ages[0]),
                                 comb.stretch, frequency, rank, sums[cell] >= strong_sum});
            }
        }
    }

    const grid& d_grid;
    int d_first_offset;
    fft d_inverse;
    std::vector<float> d_power;                      // of the last correlation, at each half chip
    std::vector<float> d_gains;                      // from that to steps of score
    std::vector<std::vector<std::uint8_t>> d_scores; // for each offset
};

sync_search::sync_search(const link& link, const version2::fixed_chips& fixed, int max_threads)
    : d_grid(std::make_unique<grid>(link, fixed)),
      d_forward(static_cast<std::size_t>(d_grid->window) * d_grid->samples_per_chip,
                fft::direction::forward),
      d_spectrum(2 * d_forward.size()),
      d_workers(d_grid->offsets() *
                    std::min(link.chip_rate() / clean_stream::hop_chips / correlations_a_second,
                             1.0 / offsets_a_scanner),
                max_threads)
{
    const int count = (d_grid->offsets() + offsets_a_scanner - 1) / offsets_a_scanner;
    const auto boundary = [&](int i) { return d_grid->offsets() * i / count - d_grid->max_offset; };
    for (int i = 0; i < count; ++i) {
        d_scanners.push_back(
            std::make_unique<scanner>(*d_grid, boundary(i), boundary(i + 1) - boundary(i)));
    }
}

sync_search::~sync_search() = default;

void sync_search::restart()
{
    d_hops = 0;
    for (const auto& scanner : d_scanners) {
        scanner->restart();
    }
}

std::vector<candidate> sync_search::advance(const clean_stream& stream)
{
    const std::int64_t samples_per_chip = d_grid->samples_per_chip;
    const std::int64_t first =
        stream.end() - (clean_stream::hop_chips + d_grid->block + 2 * margin) * samples_per_chip;
    stream.read(first, first + static_cast<std::int64_t>(d_forward.size()), d_forward.input());
    const sample* bins = d_forward.run();
    std::copy_n(bins, d_forward.size(), std::copy_n(bins, d_forward.size(), d_spectrum.data()));
    d_workers.run(d_scanners.size(),
                  [this](std::size_t i) { d_scanners[i]->scan(d_spectrum.data(), d_hops); });
    ++d_hops;

    std::vector<candidate> all;
    for (const auto& scanner : d_scanners) {
        all.insert(all.end(), scanner->found.begin(), scanner->found.end());
    }

    // The limit is well above what noise gives. It keeps odd interference from stalling the search.
    std::vector<candidate> best;
    while (!all.empty() && best.size() < 2 + d_scanners.size() / 4) {
        candidate peak = *std::max_element(
            all.begin(), all.end(), [](const auto& a, const auto& b) { return a.rank < b.rank; });
        const auto is_sidelobe = [&](const candidate& other) {
            return other.pattern == peak.pattern &&
                   std::abs(other.position - peak.position) < 2 * d_grid->block;
        };
        all.erase(std::remove_if(all.begin(), all.end(), is_sidelobe), all.end());
        peak.position = first + (margin + peak.position / 2) * samples_per_chip;
        best.push_back(peak);
    }
    return best;
}

} // namespace gr::pscc::modem
