// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/tracking_viterbi.h"

#include "codec/search/select_survivor.h"

#include <gnuradio/pscc/block_code.h>

#include <algorithm>
#include <limits>

namespace gr::pscc
{
namespace
{

constexpr float unreachable = std::numeric_limits<float>::infinity();

} // namespace

tracking_viterbi::tracking_viterbi(const code& code, double amplitude)
    : d_code(code), d_amplitude(amplitude), d_survivors(code.states(), {unreachable, 1, 0, 0}),
      d_next(code.states()), d_part(code.n()), d_real(code.branches()), d_imag(code.branches())
{
    d_survivors[0].metric = 0;
}

void tracking_viterbi::correlate(const std::complex<float>* symbols)
{
    std::transform(symbols, symbols + d_code.n(), d_part.begin(), [](auto x) { return x.real(); });
    branch_correlations(d_code, d_part.data(), d_real.data());
    std::transform(symbols, symbols + d_code.n(), d_part.begin(), [](auto x) { return x.imag(); });
    branch_correlations(d_code, d_part.data(), d_imag.data());
}

float tracking_viterbi::step(const std::complex<float>* symbols, gains gain, std::uint32_t mask,
                             std::uint32_t value)
{
    correlate(symbols);
    const int k = d_code.k();
    const auto along = [&](std::uint32_t branch) {
        const std::complex<float> phasor = d_survivors[branch >> k].phasor;
        return d_real[branch] * phasor.real() + d_imag[branch] * phasor.imag();
    };
    const auto across = [&](std::uint32_t branch) {
        const std::complex<float> phasor = d_survivors[branch >> k].phasor;
        return d_imag[branch] * phasor.real() - d_real[branch] * phasor.imag();
    };
    // While the phase is uncertain, some of the energy at right angles to it counts for a branch.
    const auto doubt = static_cast<float>(gain.phase / (2 * d_amplitude));
    const auto through = [&](std::uint32_t branch) {
        const float metric = d_survivors[branch >> k].metric - along(branch) -
                             doubt * across(branch) * across(branch);
        return (branch & mask) == value ? metric : unreachable;
    };

    const std::uint32_t states = d_code.states();
    for (std::uint32_t state = 0; state < states; ++state) {
        const auto [branch, metric] = select_survivor(state, states, states << k, through);
        const survivor& from = d_survivors[branch >> k];
        const double error = across(branch) / d_amplitude;
        const double frequency = from.frequency + gain.frequency * error;
        const double phase = from.phase + gain.phase * error + frequency;
        d_next[state] = {metric, std::complex<float>(std::polar(1.0, phase)), phase, frequency};
        d_decisions.push_back(branch >> d_code.delta());
    }
    d_survivors.swap(d_next);

    const auto better = [](const survivor& a, const survivor& b) { return a.metric < b.metric; };
    d_best = std::min_element(d_survivors.begin(), d_survivors.end(), better) - d_survivors.begin();
    const float least = d_survivors[d_best].metric;
    for (survivor& each : d_survivors)
        each.metric -= least;
    return -least;
}

std::vector<std::uint16_t> tracking_viterbi::best_path(std::size_t steps) const
{
    std::vector<std::uint16_t> branches(steps);
    std::size_t state = d_best;
    std::size_t row = d_decisions.size();
    for (std::size_t step = steps; step-- > 0;) {
        row -= d_code.states();
        branches[step] = d_decisions[row + state] << d_code.delta() | state;
        state = branches[step] >> d_code.k();
    }
    return branches;
}

} // namespace gr::pscc
