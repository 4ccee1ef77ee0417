// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/fft.h"

#include <vector>

namespace gr::pscc::modem
{

/// Where a signal's carrier may be, in chip rates.
struct carrier_range {
    double centre = 0;
    double reach = 0; ///< to each side
};

/// A window of baseband as cells of time and frequency at one resolution, and the noise in each.
///
/// The best that a weak signal can be given is each cell divided by its noise power. That power is
/// taken to be one floor, except where a patch, a whole frame or a whole bin is above the floor by
/// more than chance explains. So white noise is left exactly as it is.
class spectrogram
{
public:
    /// Frames overlap by half.
    spectrogram(int frame_chips, int samples_per_chip);

    /// The noise in the signal's band, as the power that it would give a sample if it were white.
    struct noise {
        double floor = 0;    ///< 0 if too few samples are present to tell
        double as_it_is = 0; ///< the mean over the cells
        double weighted = 0; ///< the harmonic mean, which is what remains after weigh()
    };

    noise measure(const std::vector<sample>& window, carrier_range carrier);

    /// Divides each cell of the window that was last measured by its noise, in floors.
    void weigh(std::vector<sample>& window);

private:
    void transform(const std::vector<sample>& window);
    void average_patches();
    double find_floor(carrier_range carrier);
    void raise_loud_frames(const std::vector<int>& band);
    void raise_loud_bins();

    /// How far a bin is from a frequency, in chip rates.
    double distance(int bin, double frequency) const;
    std::vector<int> bins_within(double reach, double frequency) const;
    bool is_whole(int frame) const;

    int d_frame_chips;
    int d_size; // samples in a frame, and bins
    int d_frames = 0;
    std::vector<float> d_taper;
    fft d_forward;
    fft d_inverse;
    std::vector<float> d_presence; // for each frame, the share of it that is not missing
    // For each frame, each bin.
    std::vector<sample> d_cells;
    std::vector<float> d_power;
    std::vector<float> d_noise;
    std::vector<float> d_scratch;
};

} // namespace gr::pscc::modem
