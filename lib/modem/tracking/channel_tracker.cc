// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/channel_tracker.h"

#include "modem/format/pulse.h"

#include <algorithm>
#include <numeric>

namespace gr::pscc::modem
{
namespace
{

// An echo needs this much evidence, which noise gives one delay in a thousand, and this share of
// the strongest path's.
constexpr double least_echo_evidence = 5;
constexpr double least_echo_share = 0.02;
constexpr std::size_t max_echo_paths = 6;

// The share of hops that are quieter than those which get full weight, under the two beliefs.
constexpr double quiet_chips_share = 0.15;
constexpr double loud_chips_share = 0.7;
constexpr double uneven_floors = 4;

constexpr double max_steer = 0.4; // chips; the detector is no longer linear beyond

// A unit this far below the quiet ones holds nothing, and its squares might leave a float's range.
constexpr float least_weight = 1e-12F;

/// The variance of a correlation of these samples with random signs, in its worst direction.
float noise_weight(const sample* chips, int count)
{
    float power = 0;
    sample square = 0;
    for (int i = 0; i < count; ++i) {
        power += power_of(chips[i]);
        square += product(chips[i], chips[i]);
    }
    // A strong burst lies along one line, where it makes twice the noise that its power suggests.
    const float chance = 3 / std::sqrt(static_cast<float>(count));
    const float along_a_line = (std::sqrt(power_of(square)) - chance * power) / (1 - chance);
    return power > least_weight ? power + std::max(along_a_line, 0.F) : 0;
}

/// `count` is a multiple of four, which is how many sums run side by side.
sample correlate(const sample* samples, const float* chips, int count)
{
    std::array<sample, 4> sums{};
    for (const float* end = chips + count; chips != end;) {
        for (sample& sum : sums) {
            sum += *samples++ * *chips++;
        }
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

} // namespace

channel_tracker::channel_tracker(tracking_tools& tools, const candidate& found)
    : d_tools(&tools), d_unit_chips(tools.fixed.unit_chips()), d_position(found.position),
      d_unit_samples(d_unit_chips * tools.stream.samples_per_chip() * (1 + found.stretch)),
      d_carrier{0, 2 * pi * found.frequency * d_unit_chips, 0}
{
}

sweep channel_tracker::carrier() const
{
    const sweep& rest = d_fit.carrier;
    return {rest.centre, d_carrier.frequency_at(rest.centre) + rest.frequency,
            d_carrier.drift + rest.drift};
}

double channel_tracker::floor_of(int first, int last, bool trust_quiet) const
{
    return d_tools->stream.floor_quantile(std::llround(position(first)),
                                          std::llround(position(last)),
                                          trust_quiet ? quiet_chips_share : loud_chips_share);
}

bool channel_tracker::reconsider_quiet_hops(int first, int last)
{
    d_trust_quiet = !d_trust_quiet;
    return floor_of(first, last, false) > uneven_floors * floor_of(first, last, true);
}

void channel_tracker::look_at(std::vector<expected_unit> units)
{
    d_units = std::move(units);
    d_known.clear();
    for (const expected_unit& unit : d_units) {
        const float* chips = unit.chips;
        d_known.push_back(
            chips ? std::inner_product(chips, chips + d_unit_chips, chips, 0.F) / d_unit_chips : 0);
    }
    const auto [first, last] = std::minmax_element(d_delays.begin(), d_delays.end());
    sample_units(*first, *last);
}

void channel_tracker::rest()
{
    d_units.clear();
    d_chips = std::vector<sample>();
    d_slopes = std::vector<sample>();
}

void channel_tracker::sample_units(int first_delay, int last_delay)
{
    d_carrier = carrier();
    d_fit.carrier = {d_carrier.centre, 0, 0};

    const clean_stream& stream = d_tools->stream;
    const double floor = floor_of(d_units.front().unit, d_units.back().unit + 1, d_trust_quiet);
    for (double& power : d_fit.powers) {
        power *= std::clamp(d_floor / floor, 1e-6, 1e6);
    }
    d_floor = floor;

    d_first_delay = first_delay;
    d_row = d_unit_chips + last_delay - first_delay;
    d_chips.resize(d_units.size() * d_row);
    d_slopes.resize(d_chips.size());
    d_weights.resize(d_units.size());

    const chip_filters& filters = d_tools->filters;
    const int reach = filters.matched.reach();
    const int step = filters.samples_per_chip;
    std::vector<sample> window(d_row * step + 2 * reach);
    for (std::size_t i = 0; i < d_units.size(); ++i) {
        // Within one unit, neither the clock's error nor the drift matters.
        const int unit = d_units[i].unit;
        const double middle = position(unit + 0.5);
        const double start = middle + (first_delay - d_unit_chips / 2.0) * step;
        const double origin = std::floor(start) - reach;
        const auto first = static_cast<std::int64_t>(origin);
        stream.read_weighted(first, first + static_cast<std::int64_t>(window.size()), floor,
                             window.data());
        const double turn = d_carrier.frequency_at(unit) / d_unit_samples;
        derotate(window.data(), window.size(), d_carrier.phase_at(unit) + turn * (origin - middle),
                 turn);
        filters.matched.run(window.data(), start - origin, step, d_row, &d_chips[i * d_row]);
        if (d_units[i].chips != nullptr) {
            filters.slope.run(window.data(), start - origin, step, d_row, &d_slopes[i * d_row]);
        }
        d_weights[i] = noise_weight(&d_chips[i * d_row], d_row) * d_unit_chips / d_row;
    }
}

std::size_t channel_tracker::index(std::size_t unit, int delay) const
{
    return unit * d_row + (delay - d_first_delay);
}

std::vector<look> channel_tracker::looks(const std::vector<sample>& samples, int delay) const
{
    std::vector<look> found(d_units.size());
    for (std::size_t i = 0; i < d_units.size(); ++i) {
        found[i].time = d_units[i].unit;
        if (const float* chips = d_units[i].chips; chips != nullptr && d_weights[i] > 0) {
            found[i].sum = correlate(&samples[index(i, delay)], chips, d_unit_chips);
            found[i].weight = d_weights[i] * d_known[i];
        }
    }
    return found;
}

void channel_tracker::search_carrier()
{
    // The search covers every drift that is allowed, counted from none.
    const sweep drift{d_carrier.centre, 0, -d_carrier.drift};
    const std::vector<double> powers = d_fit.powers;
    d_fit = d_tools->fitter.search(drift.removed_from(looks(d_chips, d_delays[0])));
    d_fit.carrier.frequency += drift.frequency_at(d_fit.carrier.centre);
    d_fit.carrier.drift += drift.drift;
    if (!powers.empty()) {
        d_fit.powers = powers;
    }
}

void channel_tracker::search_echoes()
{
    struct echo {
        double evidence;
        double power;
        int delay;
    };
    sample_units(-echo_reach, echo_reach);
    const double strongest = *std::max_element(d_fit.powers.begin(), d_fit.powers.end());
    std::vector<echo> echoes;
    for (int delay = -echo_reach; delay <= echo_reach; ++delay) {
        const std::vector<look> seen = looks(d_chips, delay);
        echo best{0, strongest, delay};
        for (const double share : {3.0, 1.0, 0.3, 0.1}) {
            const double evidence = fading{share * strongest, d_fit.decay}.evidence(seen);
            if (evidence > best.evidence) {
                best = {evidence, share * strongest, delay};
            }
        }
        echoes.push_back(best);
    }
    std::stable_sort(echoes.begin(), echoes.end(),
                     [](const echo& a, const echo& b) { return a.evidence > b.evidence; });

    const double least = std::max(least_echo_evidence, least_echo_share * echoes[0].evidence);
    d_delays.clear();
    d_fit.powers.clear();
    for (const echo& echo : echoes) {
        if (d_delays.empty() || (echo.evidence > least && d_delays.size() < max_echo_paths)) {
            d_delays.push_back(echo.delay);
            d_fit.powers.push_back(echo.power);
        }
    }
}

void channel_tracker::refine()
{
    std::vector<std::vector<look>> paths;
    for (const int delay : d_delays) {
        paths.push_back(looks(d_chips, delay));
    }
    d_fit = d_tools->fitter.climb(paths, d_fit, d_carrier.drift);
    steer_clock();
}

std::vector<gain_estimate> channel_tracker::gains(std::size_t path) const
{
    std::vector<gain_estimate> found =
        d_fit.path(path).estimates(d_fit.carrier.removed_from(looks(d_chips, d_delays[path])));
    for (std::size_t i = 0; i < found.size(); ++i) {
        found[i].mean *= phasor(d_fit.carrier.phase_at(d_units[i].unit));
    }
    return found;
}

/// One step of Newton's method, for the delay in the middle of the units and at their ends.
void channel_tracker::steer_clock()
{
    const double half = (d_units.back().unit - d_units.front().unit + 1) / 2.0;
    const double middle = d_units.front().unit + half;
    // Sums of the evidence's slope and curvature, times powers of the time. The curvatures start
    // at that of a guess which is good to a third of a chip.
    std::array<double, 2> slope{};
    std::array<double, 3> curvature{5, 0, 5};
    for (std::size_t path = 0; path < d_delays.size(); ++path) {
        const std::vector<gain_estimate> gain = gains(path);
        const std::vector<look> slopes = looks(d_slopes, d_delays[path]);
        for (std::size_t i = 0; i < gain.size(); ++i) {
            const double t = (slopes[i].time - middle) / half;
            const double rise = in_phase(slopes[i].sum, gain[i].mean);
            const double bend = pulse_curvature() * slopes[i].weight * power_of(gain[i].mean);
            slope = {slope[0] + rise, slope[1] + rise * t};
            curvature = {curvature[0] + bend, curvature[1] + bend * t, curvature[2] + bend * t * t};
        }
    }
    const double determinant = curvature[0] * curvature[2] - curvature[1] * curvature[1];
    const auto samples = [&](double numerator) {
        const double chips = numerator / determinant;
        return std::isfinite(chips)
                   ? std::clamp(chips, -max_steer, max_steer) * d_tools->filters.samples_per_chip
                   : 0;
    };
    const double later = samples(slope[0] * curvature[2] - slope[1] * curvature[1]);
    const double longer = samples(slope[1] * curvature[0] - slope[0] * curvature[1]) / half;

    // The carrier's frequency is counted in units, so it changes with their length.
    d_carrier.frequency *= 1 + longer / d_unit_samples;
    d_position += later - longer * middle;
    d_unit_samples += longer;
}

std::vector<channel_tracker::path_view> channel_tracker::paths() const
{
    std::vector<path_view> views;
    for (std::size_t path = 0; path < d_delays.size(); ++path) {
        path_view view{{}, d_weights, gains(path)};
        for (std::size_t i = 0; i < d_units.size(); ++i) {
            view.chips.push_back(&d_chips[index(i, d_delays[path])]);
        }
        views.push_back(std::move(view));
    }
    return views;
}

double channel_tracker::unit_snr() const
{
    const double count = d_unit_chips;
    double total = 0;
    double units = 0;
    for (std::size_t i = 0; i < d_units.size(); ++i) {
        if (d_units[i].chips == nullptr || d_weights[i] == 0) {
            continue;
        }
        ++units;
        for (const int delay : d_delays) {
            // Of a unit's dimensions, one holds the signal and its share of the noise.
            const sample* chips = &d_chips[index(i, delay)];
            const double all =
                std::accumulate(chips, chips + d_unit_chips, 0.0,
                                [](double sum, sample x) { return sum + power_of(x); });
            const double along = power_of(correlate(chips, d_units[i].chips, d_unit_chips)) / count;
            if (all > 0) {
                total += along / std::max(all - along, 1e-6 * all) * (count - 2) - 1;
            }
        }
    }
    return std::max(total / std::max(units, 1.0), 1e-3);
}

} // namespace gr::pscc::modem
