// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/burst_reader.h"

#include "modem/format/pulse.h"
#include "modem/tracking/valid_frames.h"

#include <gnuradio/pscc/block_code.h>

#include <algorithm>
#include <numeric>

namespace gr::pscc::modem
{
namespace
{

// The clock is steered after each run. In this many chips an error of 20 ppm is 0.04 chips.
constexpr std::size_t run_chips = 2048;

// Evidence that a frame needs after its first steps, and the most that it may lose from its peak.
constexpr double header_evidence = -5;
constexpr double max_evidence_loss = 15;

// Worth about 1 dB, for a chance of 2^-24 that a burst beyond repair gives a wrong packet.
constexpr std::size_t max_paths = 256;

// A path that is e^25 times less likely than the best was not sent, whatever its CRC says.
constexpr double max_log_likelihood_loss = 25;

/// The growth of the best path in a step, in standard deviations, that tells a frame from noise.
/// Among 2^k branches a step, noise never keeps up sqrt(2 ln 2^k); a frame that can be decoded is
/// a quarter above that.
double break_even_growth(const code& code) { return 1.1 * std::sqrt(2 * std::log(2.0) * code.k()); }

/// The correlation of each step's chips with its branch of the path.
std::vector<sample> correlate_path(const code& code, const sample* chips, const path& path)
{
    std::vector<sample> correlations;
    std::vector<std::uint8_t> codeword(code.n());
    for (const std::uint16_t branch : path) {
        branch_codeword(code, branch, codeword.data());
        sample sum = 0;
        for (const std::uint8_t bit : codeword) {
            sum += (2 * static_cast<float>(bit) - 1) * *chips++;
        }
        correlations.push_back(sum);
    }
    return correlations;
}

/// Of the parabola that fits the values best.
double second_derivative(const std::vector<double>& values)
{
    const auto count = static_cast<double>(values.size());
    double projection = 0;
    double energy = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double bowl = std::pow(i - (count - 1) / 2, 2) - (count * count - 1) / 12;
        projection += bowl * values[i];
        energy += bowl * bowl;
    }
    return 2 * projection / energy;
}

} // namespace

burst_reader::burst_reader(const link& link, const chip_filters& filters, const detection& preamble)
    : d_link(link), d_preamble(preamble), d_carrier(link, preamble.score),
      d_sampler(filters, preamble, preamble_steps(link.code()) * link.code().n()),
      d_viterbi(link.code(), d_carrier.amplitude), d_gains(d_carrier.start)
{
}

/// The header is read from as many steps as the shortest frame has.
std::size_t burst_reader::steps_wanted() const
{
    return frame_steps(d_link.code(), heard_header() ? d_payload_bytes : 1);
}

std::size_t burst_reader::run_steps() const
{
    const code& code = d_link.code();
    const std::size_t usual = std::max(run_chips / code.n(), preamble_steps(code));
    const std::size_t left = steps_wanted() - steps_read();
    return left < usual + usual / 2 ? left : usual;
}

void burst_reader::advance(const baseband& baseband, cleaner& cleaner)
{
    decode(d_sampler.take(run_steps() * d_link.code().n(), baseband, cleaner));
    d_peak_evidence = std::max(d_peak_evidence, d_evidence);
    d_finished = d_evidence < d_peak_evidence - max_evidence_loss;

    if (!heard_header() && steps_read() == steps_wanted()) {
        d_finished = d_finished || d_evidence < header_evidence;
        if (d_finished) {
            return;
        }
        read_header();
    }
    if (heard_header() && steps_read() == steps_wanted()) {
        read_payload();
        d_finished = true;
    }
}

void burst_reader::decode(chip_run run)
{
    const code& code = d_link.code();
    const std::size_t n = code.n();
    const std::size_t steps = run.chips.size() / n;

    // A carrier that has drifted far from the preamble's turns noticeably within one step.
    const double turn = d_viterbi.frequency() / n;
    std::vector<sample> carriers(steps);
    double growth = 0;
    double in_phase_energy = 0;
    for (std::size_t step = 0; step < steps; ++step) {
        sample* chips = &run.chips[step * n];
        derotate(chips, n, -turn * (n - 1.0) / 2, turn);
        derotate(&run.slopes[step * n], n, -turn * (n - 1.0) / 2, turn);
        carriers[step] = phasor(d_viterbi.phase());
        for (std::size_t i = 0; i < n; ++i) {
            in_phase_energy += std::pow(in_phase(chips[i], carriers[step]), 2);
        }
        growth +=
            track(chips, heard_header() ? frame_input(code, d_payload_bytes, steps_read() + step)
                                        : known_input{});
    }
    d_chips.insert(d_chips.end(), run.chips.begin(), run.chips.end());

    // The deviation is that of the in-phase part alone, which holds all of the power when the
    // detection was a false one in the middle of a strong burst.
    const double deviation = std::sqrt(in_phase_energy / steps);
    d_evidence += (deviation > 0 ? growth / deviation : 0) - steps * break_even_growth(code);

    const path decided = d_viterbi.best_path(steps);
    const auto coherent_sum = [&](const std::vector<sample>& values) {
        const std::vector<sample> correlations = correlate_path(code, values.data(), decided);
        return std::inner_product(correlations.begin(), correlations.end(), carriers.begin(), 0.0,
                                  std::plus<>(), in_phase);
    };
    d_sampler.steer(coherent_sum(run.chips), coherent_sum(run.slopes));
}

/// Takes a step's chips, and returns the growth of the best path's correlation.
float burst_reader::track(const sample* chips, known_input known)
{
    const line_filter::gains gain = d_gains.correct(0, d_carrier.phase_variance);
    d_gains.advance(1);
    return d_viterbi.step(chips, {gain.value, gain.slope}, known.mask, known.value);
}

void burst_reader::read_header()
{
    const code& code = d_link.code();
    const std::vector<double> phases = phases_along(d_viterbi.best_path(steps_read()));
    d_payload_bytes = likeliest_length(code, coherent_costs(code, d_chips, phases));

    // Start again, with the header as known as the preamble.
    d_viterbi = tracking_viterbi(code, d_carrier.amplitude);
    d_gains = d_carrier.start;
    for (std::size_t step = 0; step < steps_read(); ++step) {
        track(&d_chips[step * code.n()], frame_input(code, d_payload_bytes, step));
    }
}

void burst_reader::read_payload()
{
    const code& code = d_link.code();
    std::optional<path> found = d_viterbi.best_path(steps_read());
    if (!checked_payload(code, d_payload_bytes, *found)) {
        if (d_evidence < 0) {
            return;
        }
        branch_costs costs = coherent_costs(code, d_chips, phases_along(*found));
        const double metric_a_nat = d_carrier.amplitude * d_carrier.phase_variance;
        found = first_valid_path(code, d_payload_bytes, std::move(costs), max_paths,
                                 max_log_likelihood_loss * metric_a_nat);
    }
    if (found) {
        d_result = measure(*found, *checked_payload(code, d_payload_bytes, *found));
    }
}

std::vector<double> burst_reader::phases_along(const path& path) const
{
    return smooth_phase(d_carrier, correlate_path(d_link.code(), d_chips.data(), path));
}

heard::burst burst_reader::outline() const
{
    const code& code = d_link.code();
    const double baseband_ratio = baseband_samples_per_chip(d_link);
    const double signal = d_preamble.score / static_cast<double>(preamble_steps(code) * code.n());
    const double chips_a_bit = burst_chips(code, d_payload_bytes) / (8.0 * d_payload_bytes);
    return {std::llround((d_preamble.position / baseband_ratio - pulse_reach) *
                         d_link.samples_per_chip()),
            d_preamble.frequency * baseband_ratio / (2 * pi) * d_link.chip_rate(),
            10 * std::log10(signal / std::max(1 - signal, 1e-6) * chips_a_bit), d_payload_bytes};
}

packet burst_reader::measure(const path& path, std::vector<std::uint8_t> payload) const
{
    const code& code = d_link.code();
    const double n = code.n();
    const double steps = path.size();
    const double baseband_ratio = baseband_samples_per_chip(d_link);
    const std::vector<sample> correlations = correlate_path(code, d_chips.data(), path);

    packet result;
    result.payload = std::move(payload);
    result.start = outline().start;

    // The phase is zero in the middle of the preamble.
    const double chips_between = (preamble_steps(code) / 2.0 + steps - 0.5) * n;
    const std::vector<double> phases = smooth_phase(d_carrier, correlations);
    const double turned = phases.back();
    const double radians_a_chip = d_preamble.frequency * baseband_ratio + turned / chips_between;
    result.offset_hz = radians_a_chip / (2 * pi) * d_link.chip_rate();
    result.drift_hz_per_s =
        second_derivative(phases) / (2 * pi) * std::pow(d_link.chip_rate() / n, 2);

    // Of a step's n dimensions, one holds the signal and its share of the noise; chips have unit
    // power. The floors are for bursts with no noise.
    double along = 0;
    for (const sample correlation : correlations) {
        along += std::norm(correlation) / (n * n * steps);
    }
    const double noise = std::max((1 - along) * n / (n - 1), 1e-6);
    const double signal = std::max(1 - noise, 1e-6);
    const double chips_a_bit = burst_chips(code, d_payload_bytes) / (8.0 * d_payload_bytes);
    result.ebn0_db = 10 * std::log10(signal / noise * chips_a_bit);
    return result;
}

} // namespace gr::pscc::modem
