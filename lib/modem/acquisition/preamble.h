// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/polyphase.h"

#include <gnuradio/pscc/code.h>

namespace gr::pscc::modem
{

/// The receiver's matched filter is the pulse, cut off this many chips from its centre.
inline constexpr int matched_reach = 4;

/// A filter for baseband from a shape, which is a function of time in chips.
polyphase_filter chip_filter(int samples_per_chip, double (*shape)(double));

/// A preamble that was found, in baseband samples and radians.
struct detection {
    double position = 0;  ///< of the first chip's centre
    double frequency = 0; ///< of the carrier, for each sample
    double phase = 0;     ///< of the carrier, in the middle of the preamble
    /// The squared correlation over the chips' energy. Noise gives 1 on average, a weak burst its
    /// preamble's E/N0, and no burst more than the number of chips.
    double score = 0;
};

/// The chips that start every burst, and their exact place in a window of baseband.
class preamble
{
public:
    /// fit() reads this many chips to each side of the preamble.
    static constexpr int margin = matched_reach + 3;

    preamble(const code& code, int samples_per_chip);

    /// Each is -1 or +1.
    const std::vector<float>& chips() const { return d_chips; }

    /// Climbs to the peak of the correlation from a guess that is within half a chip and half a
    /// cycle of it. `energy` is that of the matched filter's output over the preamble's chips.
    detection fit(const std::vector<sample>& window, double position, double frequency,
                  double energy) const;

private:
    int d_samples_per_chip;
    std::vector<float> d_chips;
    polyphase_filter d_matched;
};

} // namespace gr::pscc::modem
