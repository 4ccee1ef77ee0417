// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fft.h"

#include <gnuradio/pscc/link.h>

namespace gr::pscc::modem
{

/// The times and carrier offsets at which one block of baseband is correlated with the preamble.
///
/// A block is about two preambles long, which is less than the shortest burst: a burst is found
/// before it ends. Each offset is one bin of the block's spectrum, so about half a cycle of the
/// preamble from the next, and costs one inverse FFT with one point a chip. Every second offset is
/// tried half a chip later, which covers the plane with half the points of a square grid.
struct search_grid {
    search_grid(const link& link, const std::vector<float>& preamble_chips);

    int length;      ///< of the preamble, in chips
    int block;       ///< chips, and so bins in one chip rate
    int starts;      ///< chips at which a preamble may start, from preamble::margin on
    int band;        ///< bins from the carrier to the edge of the signal
    int max_bin;     ///< the largest offset
    float threshold; ///< the least score of a cell

    /// Conjugate spectra, from bin -band to band.
    std::vector<sample> one_chip;
    std::vector<sample> on_chip;
    std::vector<sample> between_chips;
};

/// The best offset at one half chip of a block. Its score is as in a detection, or 0 for none.
struct grid_cell {
    float score = 0;
    float energy = 0;
    int bin = 0;
};

/// Works through one range of a grid's offsets. Scanners share nothing that they write.
class grid_scanner
{
public:
    /// `grid` must outlive the scanner.
    grid_scanner(const search_grid& grid, int first_bin, int last_bin);

    /// `spectrum` points at the block's bin 0, and has `max_bin + band` bins to each side.
    void scan(const sample* spectrum);

    const std::vector<grid_cell>& cells() const { return d_cells; }

private:
    void correlate(const sample* carrier, const std::vector<sample>& matched, int outputs);
    void measure_energy(const sample* carrier);
    void collect(int bin);

    const search_grid& d_grid;
    int d_first_bin;
    int d_last_bin;
    fft d_inverse;
    std::vector<sample> d_alias;
    std::vector<float> d_power;  // of the last correlation, at each chip
    std::vector<float> d_energy; // over a preamble's length from each start
    std::vector<grid_cell> d_cells;
};

} // namespace gr::pscc::modem
