// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

#include <functional>
#include <vector>

namespace gr::pscc::modem
{

/// A filter whose output can be taken between samples.
class polyphase_filter
{
public:
    /// `response(t)` is the weight of the sample that lies t samples before the output, for |t| up
    /// to `reach`, which is even. Positions are rounded to 1 / `phases` of a sample.
    polyphase_filter(int reach, int phases, const std::function<double(double)>& response);

    /// Makes the gain for a constant exactly 1 at every position, so that DC stays DC.
    void normalise();

    int reach() const { return d_reach; }

    /// The output at x[position]. It reads from x[i - reach + 1] to x[i + reach], where i is the
    /// whole part of the position, which must not be negative.
    sample at(const sample* x, double position) const;

    /// Writes `count` outputs that are `step` samples apart, from x[position] on.
    void run(const sample* x, double position, int step, int count, sample* out) const;

private:
    int d_reach;
    int d_phases;
    // A row for each phase from 0 to `phases`. Each tap stands twice, once for I and once for Q.
    std::vector<float> d_taps;
};

} // namespace gr::pscc::modem
