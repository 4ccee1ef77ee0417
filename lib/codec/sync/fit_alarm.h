// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/sync/sign_odds.h"

#include <gnuradio/pscc/code.h>

#include <vector>

namespace gr::pscc
{

/// How a signal fits the code in its alignment. Evidence is in nats a symbol; see sign_odds.h.
struct signal_fit {
    signal_fit() = default;

    /// From the distances of the alignment and of its best rival, over the same symbols.
    signal_fit(const code& code, const sign_odds& odds, double distance, double rival_distance);

    const pscc::slope* slope = nullptr;
    double mean_magnitude = 0; ///< of the levelled symbols
    double gain = 0;
    double evidence = 0;
    double allowance = 0; ///< half of the fall in evidence that noise or the rival would bring
    double weight = 0;    ///< makes log odds of a sum of falls beyond the allowance
};

/// Page's cumulative-sum test for a change in how well a locked stream fits the code.
///
/// No fixed level would do, since a strong signal in the wrong alignment fits better than a weak
/// one in the right. A rise counts too, because it may hide a slip. A false alarm costs only time.
class fit_alarm
{
public:
    explicit fit_alarm(const code& code);

    void expect(const signal_fit& fit);

    /// Takes the next symbols that were decoded.
    void hear(symbols piece);

    /// Takes the best path's distance and the sum of |r|, for all that was heard since the last
    /// call. A ratio that is not a number rings the alarm.
    void weigh(double distance, double magnitude);

    /// Whether the latest steps gave no hint of a fall.
    bool calm() const { return d_fall == 0; }
    bool ringing() const;

private:
    double gain_heard(double magnitude) const;

    bool d_reads_magnitudes;
    signal_fit d_fit;
    std::size_t d_heard = 0;
    std::vector<float> d_soft;
    double d_fall = 0;
    double d_rise = 0;
};

} // namespace gr::pscc
