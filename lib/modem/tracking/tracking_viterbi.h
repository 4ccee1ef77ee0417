// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/format/version1.h"
#include "modem/tracking/carrier.h"

namespace gr::pscc::modem
{

/// The Viterbi algorithm with a carrier tracker on each survivor.
///
/// A chip is far too weak to steer a loop, and the decoder's decisions come too late. But each
/// survivor has decided its own past, so it can steer its own phase with the energy of whole steps.
class tracking_viterbi
{
public:
    tracking_viterbi(const code& code, const carrier_model& model);

    /// Takes a step's n descrambled chips, and returns the growth of the best path metric.
    float step(const sample* chips, known_input known);

    /// The best survivor's carrier at the next step, in radians and radians a step.
    double phase() const { return d_survivors[d_best].phase; }
    double frequency() const { return d_survivors[d_best].frequency; }

    /// The last `steps` branches of the best survivor.
    path best_path(std::size_t steps) const;

private:
    struct survivor {
        float metric;
        sample phasor;
        double phase;
        double frequency;
    };

    void correlate(const sample* chips);

    code d_code;
    carrier_model d_model;
    line_filter d_gains; // only its variances matter, and those are the same on every path
    std::vector<survivor> d_survivors;
    std::vector<survivor> d_next;
    std::size_t d_best = 0;
    std::vector<std::uint8_t> d_decisions; // for each step and state: the branch's top k bits
    std::vector<float> d_part;
    std::vector<float> d_real;
    std::vector<float> d_imag;
};

} // namespace gr::pscc::modem
