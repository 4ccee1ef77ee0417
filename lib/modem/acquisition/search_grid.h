// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/fft.h"

#include <gnuradio/pscc/link.h>

namespace gr::pscc::modem
{

/// The times and carrier offsets at which one block of baseband is correlated with the preamble.
///
/// A longer block wastes less on its overlap with the next. It is about two and a half preambles
/// long, which is less than the shortest burst: a burst is found before it ends. Offsets are one
/// and a half bins of the block's spectrum apart, so about 0.6 cycles over the preamble, and each
/// costs one inverse FFT with one point a chip. The odd ones are tried half a chip later, which
/// covers the plane with half the points of a square grid.
struct search_grid {
    static constexpr double bins_an_offset = 1.5;

    search_grid(const link& link, const std::vector<float>& preamble_chips);

    /// The bin at an offset, or half a bin below an odd one.
    static int bin(int offset) { return std::floor(bins_an_offset * offset); }

    /// The bins that a scan reads to each side of bin 0.
    int reach() const { return band - bin(-max_offset); }

    int length;      ///< of the preamble, in chips
    int block;       ///< chips, and so bins in one chip rate
    int starts;      ///< chips at which a preamble may start, from preamble::margin on
    int band;        ///< bins from the carrier to the edge of the signal
    int max_offset;  ///< offsets are numbered from minus this to this
    float threshold; ///< the least score of a cell

    /// Conjugate spectra, from bin -band to band.
    std::vector<sample> one_chip;
    std::vector<sample> even; ///< of the preamble
    std::vector<sample> odd;  ///< of the preamble, half a chip later and half a bin higher
};

/// The best offset at one half chip of a block. Its score is as in a detection, or 0 for none.
struct grid_cell {
    float score = 0;
    float energy = 0;
    int offset = 0;
};

/// Works through one range of a grid's offsets. Scanners share nothing that they write.
class grid_scanner
{
public:
    /// `grid` must outlive the scanner.
    grid_scanner(const search_grid& grid, int first_offset, int last_offset);

    /// `spectrum` points at the block's bin 0, and has reach() bins to each side.
    void scan(const sample* spectrum);

    const std::vector<grid_cell>& cells() const { return d_cells; }

private:
    void correlate(const sample* carrier, const std::vector<sample>& matched, int outputs);
    void measure_energy(const sample* carrier);
    void collect(int offset);

    const search_grid& d_grid;
    int d_first_offset;
    int d_last_offset;
    fft d_inverse;
    std::vector<sample> d_alias;
    std::vector<float> d_power;  // of the last correlation, at each chip
    std::vector<float> d_energy; // over a preamble's length from each start
    std::vector<grid_cell> d_cells;
};

} // namespace gr::pscc::modem
