// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/fft.h"
#include "modem/tracking/fading.h"

#include <gnuradio/pscc/link.h>

#include <map>

namespace gr::pscc::modem
{

/// The carrier and the fading that explain the looks at a burst's paths. The paths share a carrier
/// and a speed of fading, and each has its own power.
struct carrier_fit {
    sweep carrier; ///< what the looks still hold of it
    double decay = 0;
    std::vector<double> powers;
    double evidence = 0; ///< as in fading::evidence(), over all the paths

    fading path(std::size_t index) const { return {powers[index], decay}; }
};

/// Finds the likeliest carrier_fit, with no knowledge of which kind of channel it meets.
class carrier_fitter
{
public:
    explicit carrier_fitter(const link& link);

    /// Tries every frequency that a sync block lets through, every drift and several speeds of
    /// fading, on the looks at one path over one section.
    carrier_fit search(const std::vector<look>& looks);

    /// Climbs to the nearest peak of the evidence. `drift` has already been taken off the looks.
    carrier_fit climb(const std::vector<std::vector<look>>& paths, carrier_fit fit,
                      double drift) const;

private:
    double d_max_drift;                      // radians a unit squared
    std::map<std::size_t, fft> d_transforms; // by size
};

} // namespace gr::pscc::modem
