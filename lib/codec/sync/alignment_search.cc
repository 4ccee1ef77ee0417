// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/sync/alignment_search.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::pscc
{
namespace
{

// Each run of so many symbols is scaled to this median magnitude. Gaussian noise then clips at
// 3.5 standard deviations.
constexpr std::size_t level_run = 256;
constexpr double level_median = 24;
constexpr double level_limit = 127;

// Noise passes for a signal with a chance below exp(-odds): for a new lock, and for one held.
constexpr double lock_log_odds = 28;
constexpr double hold_log_odds = 5;

// In standard deviations of one path's score: the lead over every rival that gains a lock, and
// the lag behind one that a held lock is allowed.
constexpr double lock_lead = 1.5;
constexpr double hold_lag = 1;

// The most steps that are skipped, besides the memory, because an onset is uncertain.
constexpr double max_onset_guard = 48;

/// The median of the magnitudes that are neither erased nor infinite, or 1 if there are none.
double median_magnitude(const float* soft, std::size_t count)
{
    std::array<float, level_run> magnitudes{};
    std::size_t kept = 0;
    for (std::size_t i = 0; i < count; ++i) {
        if (soft[i] != 0 && std::isfinite(soft[i]))
            magnitudes[kept++] = std::abs(soft[i]);
    }
    if (kept == 0)
        return 1;
    std::nth_element(magnitudes.data(), magnitudes.data() + kept / 2, magnitudes.data() + kept);
    return magnitudes[kept / 2];
}

/// The sums of |r| and of its square over a window of symbols.
struct moments {
    double magnitude = 0;
    double energy = 0;

    moments(const std::int8_t* values, std::size_t count)
    {
        for (std::size_t i = 0; i < count; ++i)
            slide(0, values[i]);
    }
    void slide(int leaving, int entering)
    {
        magnitude += std::abs(entering) - std::abs(leaving);
        energy += entering * entering - leaving * leaving;
    }
    double fit(double distance) const { return magnitude > 0 ? 1 - 2 * distance / magnitude : 0; }
    double score(double distance, double steps) const
    {
        return energy > 0 ? (magnitude - 2 * distance) * std::sqrt(steps / energy) : 0;
    }
};

} // namespace

double fit_deviation(const code& code)
{
    return std::sqrt(M_PI / 2 / static_cast<double>(code.n()));
}

// Only distances are wanted, so the traceback is long enough never to run within a round.
alignment_search::alignment_search(const code& code)
    : d_code(code), d_decoder(code, input_type::int8, round_steps)
{
}

std::size_t alignment_search::span(std::size_t rounds) const
{
    return (rounds * round_steps + 1) * d_code.n() - 1;
}

void alignment_search::level(symbols received)
{
    d_levelled.resize(received.size());
    std::array<float, level_run> soft{};
    for (std::size_t first = 0; first < received.size(); first += level_run) {
        const std::size_t count = std::min(level_run, received.size() - first);
        to_soft(received.slice(first, count), soft.data());
        const double gain = level_median / median_magnitude(soft.data(), count);
        for (std::size_t i = 0; i < count; ++i) {
            const double value = std::clamp(soft[i] * gain, -level_limit, level_limit);
            d_levelled[first + i] = static_cast<std::int8_t>(value + std::copysign(0.5, value));
        }
    }
}

void alignment_search::invert_levelled()
{
    for (std::int8_t& value : d_levelled)
        value = static_cast<std::int8_t>(-value);
}

/// Decodes more steps of the levelled symbols, and returns what they add to the best distance.
double alignment_search::add_distance(std::size_t first, std::size_t steps)
{
    const double before = d_decoder.distance();
    d_unused_bits.clear();
    d_decoder.push({d_levelled.data() + first, steps * d_code.n()}, d_unused_bits);
    return d_decoder.distance() - before;
}

void alignment_search::add_round(symbols received)
{
    level(received);
    const std::size_t length = round_steps * d_code.n();
    tally& round = d_rounds.emplace_back();
    round.steps = round_steps;
    for (int polarity = 0; polarity < 2; ++polarity) {
        moments window(d_levelled.data(), length);
        for (std::size_t offset = 0; offset < d_code.n(); ++offset) {
            if (offset > 0)
                window.slide(d_levelled[offset - 1], d_levelled[offset - 1 + length]);
            d_decoder.reset(start::unknown);
            const double distance = add_distance(offset, round_steps);
            round.scores.push_back(window.score(distance, round_steps));
            round.fits.push_back(window.fit(distance) * round_steps);
        }
        invert_levelled();
    }
}

void alignment_search::accumulate(tally& total, const tally& round)
{
    total.steps += round.steps;
    total.scores.resize(round.scores.size());
    total.fits.resize(round.fits.size());
    for (std::size_t i = 0; i < round.scores.size(); ++i) {
        total.scores[i] += round.scores[i];
        total.fits[i] += round.fits[i];
    }
}

std::size_t alignment_search::best_rival(const tally& total, std::size_t index)
{
    std::size_t best = index == 0 ? 1 : 0;
    for (std::size_t i = 0; i < total.scores.size(); ++i) {
        if (i != index && total.scores[i] > total.scores[best])
            best = i;
    }
    return best;
}

/// The score that noise reaches with a chance below exp(-log_odds). By Hoeffding's inequality one
/// path passes x with a chance below exp(-x^2 / 2 steps), for any noise whose signs are
/// independent, and each round has 2^(delta + k round_steps) paths.
double alignment_search::noise_ceiling(std::size_t steps, double log_odds) const
{
    const auto count = static_cast<double>(steps);
    const double log_paths =
        std::log(2.0) * count * (d_code.k() + d_code.delta() / double{round_steps});
    return std::sqrt(2 * count * (log_paths + log_odds));
}

standing alignment_search::judge(const tally& total, std::size_t index) const
{
    const std::size_t n = d_code.n();
    const std::size_t rival = best_rival(total, index);
    const auto steps = static_cast<double>(total.steps);
    // Alignments read different symbols at the window's ends, which is worth up to one step.
    const double lead = lock_lead * std::sqrt(steps) + std::sqrt(static_cast<double>(n));
    const double to_beat =
        std::max(total.scores[rival] + lead, noise_ceiling(total.steps, lock_log_odds));
    return {{index % n, index >= n},
            total.fits[index] / steps,
            total.fits[rival] / steps,
            total.scores[index] > to_beat};
}

std::optional<standing> alignment_search::winner() const
{
    tally total;
    for (auto round = d_rounds.rbegin(); round != d_rounds.rend(); ++round) {
        accumulate(total, *round);
        const auto best = std::max_element(total.scores.begin(), total.scores.end());
        const standing result = judge(total, best - total.scores.begin());
        if (result.clear)
            return result;
    }
    return std::nullopt;
}

std::optional<standing> alignment_search::uphold(alignment where) const
{
    tally total;
    for (const tally& round : d_rounds)
        accumulate(total, round);
    const std::size_t index = where.offset + (where.inverted ? d_code.n() : 0);
    const double lag = hold_lag * std::sqrt(static_cast<double>(total.steps));
    const double to_beat = std::max(total.scores[best_rival(total, index)] - lag,
                                    noise_ceiling(total.steps, hold_log_odds));
    if (total.scores[index] < to_beat)
        return std::nullopt;
    return judge(total, index);
}

std::size_t alignment_search::onset(symbols received, const standing& found)
{
    level(received);
    if (found.where.inverted)
        invert_levelled();

    // Before the onset a step fits worse than the midpoint on average, and after it better. So
    // the running sum of the difference is least there.
    const double midpoint = (found.fit + found.rival_fit) / 2;
    const std::size_t steps = rounds() * round_steps;
    double sum = 0;
    double least = 0;
    std::size_t first_step = 0;
    d_decoder.reset(start::unknown);
    for (std::size_t step = 0; step < steps; ++step) {
        const std::size_t first = found.where.offset + step * d_code.n();
        sum += moments(&d_levelled[first], d_code.n()).fit(add_distance(first, 1)) - midpoint;
        if (sum < least) {
            least = sum;
            first_step = step + 1;
        }
    }
    if (first_step == 0)
        return 0;

    // A few bits lost are better than a few wrong ones after the lock.
    const double contrast = (found.fit - midpoint) / fit_deviation(d_code);
    const auto guard =
        static_cast<std::size_t>(std::min(3 / (contrast * contrast), max_onset_guard));
    return std::min(steps, first_step + d_code.memory() + guard);
}

} // namespace gr::pscc
