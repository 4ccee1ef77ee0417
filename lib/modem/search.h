// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseband.h"
#include "cleaner.h"
#include "preamble.h"

namespace gr::pscc::modem
{

/// Detections that are nearer than this many chips are sidelobes of one preamble.
inline constexpr int sidelobe_chips = 4;

/// Correlates the baseband with the preamble at every time and carrier offset, block by block.
///
/// A block is about two preambles long, which is less than the shortest burst: a burst is found
/// before it ends. Each offset costs one inverse FFT with one point a chip. Offsets lie half a
/// cycle of the preamble apart, and every second one is tried half a chip later, which covers the
/// plane with half the points of a square grid. Peaks on that grid are then fitted exactly.
class preamble_search
{
public:
    explicit preamble_search(const link& link);

    /// Goes back to the start of a stream.
    void restart();

    /// The next block is the baseband from first() up to last().
    std::int64_t first() const { return d_first; }
    std::int64_t last() const { return d_first + static_cast<std::int64_t>(d_forward.size()); }

    /// Searches the next block.
    std::vector<detection> advance(const baseband& baseband, cleaner& cleaner);

private:
    /// The best of all offsets at one half chip of the block.
    struct cell {
        float score = 0;
        float energy = 0;
        int bin = 0;
    };

    std::vector<sample> matched_spectrum(const std::vector<float>& chips, double delay);
    void transform(const std::vector<sample>& window);
    const sample* correlate(const std::vector<sample>& matched, int bin);
    void measure_energy(int bin);
    void scan(int bin);
    std::vector<std::size_t> peaks() const;

    int d_samples_per_chip;
    preamble d_preamble;
    int d_block;   // chips, and bins in one chip rate
    int d_starts;  // chips of a block at which a preamble may start
    int d_band;    // bins from the carrier to the edge of the signal
    int d_max_bin; // the largest offset
    float d_threshold;
    fft d_forward;
    fft d_inverse;

    // Conjugate spectra, from bin -d_band to d_band.
    std::vector<sample> d_pulse;
    std::vector<sample> d_on_chip;
    std::vector<sample> d_between_chips;

    std::int64_t d_first = 0;
    std::vector<sample> d_spectrum; // of the block, from bin -(d_max_bin + d_band) up
    std::vector<sample> d_alias;
    std::vector<float> d_power;
    std::vector<float> d_energy; // over a preamble's length from each start
    std::vector<cell> d_cells;
};

} // namespace gr::pscc::modem
