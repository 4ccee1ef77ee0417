// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/tracking_viterbi.h"

#include <gnuradio/pscc/block_code.h>

#include <algorithm>
#include <limits>

namespace gr::pscc::modem
{
namespace
{

constexpr float unreachable = -std::numeric_limits<float>::infinity();

} // namespace

tracking_viterbi::tracking_viterbi(const code& code, const carrier_model& model)
    : d_code(code), d_model(model), d_gains(model.start),
      d_survivors(code.states(), {unreachable, 1, 0, 0}), d_next(code.states()), d_part(code.n()),
      d_real(code.branches()), d_imag(code.branches())
{
    d_survivors[0].metric = 0;
}

void tracking_viterbi::correlate(const sample* chips)
{
    std::transform(chips, chips + d_code.n(), d_part.begin(), [](sample x) { return x.real(); });
    branch_correlations(d_code, d_part.data(), d_real.data());
    std::transform(chips, chips + d_code.n(), d_part.begin(), [](sample x) { return x.imag(); });
    branch_correlations(d_code, d_part.data(), d_imag.data());
}

float tracking_viterbi::step(const sample* chips, known_input known)
{
    correlate(chips);
    const line_filter::gains gain = d_gains.correct(0, d_model.phase_variance);
    d_gains.advance(1);
    // While the phase is uncertain, some of the energy at right angles to it counts for a branch.
    const auto doubt = static_cast<float>(gain.value / (2 * d_model.amplitude));

    const std::size_t states = d_code.states();
    for (std::size_t state = 0; state < states; ++state) {
        float best_metric = unreachable;
        float best_across = 0;
        std::size_t best_branch = state;
        for (std::size_t branch = state; branch < d_code.branches(); branch += states) {
            const survivor& from = d_survivors[branch >> d_code.k()];
            const sample correlation(d_real[branch], d_imag[branch]);
            const float across = quadrature(correlation, from.phasor);
            const float metric =
                from.metric + in_phase(correlation, from.phasor) + doubt * across * across;
            if (metric > best_metric && known.allows(branch)) {
                best_metric = metric;
                best_across = across;
                best_branch = branch;
            }
        }
        const survivor& from = d_survivors[best_branch >> d_code.k()];
        const double error = best_across / d_model.amplitude;
        const double frequency = from.frequency + gain.slope * error;
        const double phase = from.phase + gain.value * error + frequency;
        d_next[state] = {best_metric, phasor(phase), phase, frequency};
        d_decisions.push_back(best_branch >> d_code.delta());
    }
    d_survivors.swap(d_next);

    const auto worse = [](const survivor& a, const survivor& b) { return a.metric < b.metric; };
    d_best = std::max_element(d_survivors.begin(), d_survivors.end(), worse) - d_survivors.begin();
    const float growth = d_survivors[d_best].metric;
    for (survivor& each : d_survivors) {
        each.metric -= growth;
    }
    return growth;
}

path tracking_viterbi::best_path(std::size_t steps) const
{
    path branches(steps);
    std::size_t state = d_best;
    std::size_t row = d_decisions.size();
    for (std::size_t step = steps; step-- > 0;) {
        row -= d_code.states();
        branches[step] = d_decisions[row + state] << d_code.delta() | state;
        state = branches[step] >> d_code.k();
    }
    return branches;
}

} // namespace gr::pscc::modem
