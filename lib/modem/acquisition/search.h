// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/acquisition/preamble.h"
#include "modem/acquisition/search_grid.h"
#include "modem/dsp/workers.h"
#include "modem/front_end/baseband.h"
#include "modem/front_end/cleaner.h"

#include <deque>

namespace gr::pscc::modem
{

/// Detections that are nearer than this many chips are sidelobes of one preamble.
inline constexpr int sidelobe_chips = 4;

/// Finds preambles block by block: scans the grid, and fits each of its peaks exactly.
///
/// A search that would take much of one core is shared between threads, with the same results.
class preamble_search
{
public:
    preamble_search(const link& link, int max_threads);

    int threads() const { return d_workers.size(); }

    /// Goes back to the start of a stream.
    void restart();

    /// The next block is the baseband from first() up to last().
    std::int64_t first() const { return d_first; }
    std::int64_t last() const { return d_first + static_cast<std::int64_t>(d_forward.size()); }

    /// Searches the next block.
    std::vector<detection> advance(const baseband& baseband, cleaner& cleaner);

    /// The share of the last block that other traffic left.
    double share_kept() const { return d_share_kept; }

private:
    std::vector<detection> search(std::vector<sample> window, cleaner& cleaner);
    std::vector<grid_cell> scan(const std::vector<sample>& window);

    int d_samples_per_chip;
    carrier_range d_carrier;
    preamble d_preamble;
    search_grid d_grid;
    fft d_forward;
    std::deque<grid_scanner> d_scanners; // one for each thread
    std::vector<sample> d_spectrum;      // of the block, with bin 0 in the middle
    workers d_workers;
    std::int64_t d_first = 0;
    double d_share_kept = 1;
};

} // namespace gr::pscc::modem
