// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

#include <complex>
#include <vector>

namespace gr::pscc
{

/// The Viterbi algorithm on complex symbols, with a carrier tracker on each survivor.
///
/// A symbol is far too weak to steer a loop, and the decoder's decisions come too late. But each
/// survivor has decided its own past, so it can steer its own phase with the energy of whole steps.
class PSCC_API tracking_viterbi
{
public:
    /// How far a step's phase error moves a survivor's phase and frequency.
    struct gains {
        double phase;
        double frequency;
    };

    /// It starts in state 0, with phase and frequency 0. `amplitude` is that of a step's
    /// correlation with the branch that was sent.
    tracking_viterbi(const code& code, double amplitude);

    /// Takes a step's n symbols, on the branches whose bits under `mask` are `value`. A branch adds
    /// minus its correlation. Returns how far the least path metric fell.
    float step(const std::complex<float>* symbols, gains gain, std::uint32_t mask,
               std::uint32_t value);

    /// The best survivor's carrier at the next step, in radians and radians a step.
    double phase() const { return d_survivors[d_best].phase; }
    double frequency() const { return d_survivors[d_best].frequency; }

    /// The last `steps` branches of the best survivor.
    std::vector<std::uint16_t> best_path(std::size_t steps) const;

private:
    struct survivor {
        float metric;
        std::complex<float> phasor;
        double phase;
        double frequency;
    };

    void correlate(const std::complex<float>* symbols);

    code d_code;
    double d_amplitude;
    std::vector<survivor> d_survivors;
    std::vector<survivor> d_next;
    std::size_t d_best = 0;
    std::vector<std::uint8_t>
        d_decisions; ///< for each step and state: the branch's top k <= 8 bits
    std::vector<float> d_part;
    std::vector<float> d_real;
    std::vector<float> d_imag;
};

} // namespace gr::pscc
