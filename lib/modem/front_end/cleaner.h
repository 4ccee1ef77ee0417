// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/front_end/suppressor.h"

#include <map>
#include <vector>

namespace gr::pscc::modem
{

/// Blanks the loud part of a window that also has a far quieter one. False if it has no such parts.
///
/// Either may be the signal: the loud one a burst after silence, or the quiet one a burst after
/// garbage. No single scale serves both.
bool blank_loud_part(std::vector<sample>& window);

/// Takes spikes, DC, steady tones and then other traffic out of a window of baseband.
///
/// Nothing is carried from one window to the next, so there is no settling time, and damage to the
/// stream ends with the windows that hold it. Missing samples stay zero.
class cleaner
{
public:
    explicit cleaner(int samples_per_chip)
        : d_samples_per_chip(samples_per_chip), d_suppressor(samples_per_chip)
    {
    }

    /// Brings the noise floor to 1. The floor that it returns is the one before, and 0 if no
    /// sample is left.
    suppressor::result clean(std::vector<sample>& window, carrier_range carrier);

private:
    bool remove_strongest_tone(std::vector<sample>& window);

    int d_samples_per_chip;
    suppressor d_suppressor;
    std::map<std::size_t, fft> d_transforms; // by size
    std::vector<float> d_power;
};

} // namespace gr::pscc::modem
