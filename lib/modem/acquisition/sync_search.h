// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/fft.h"
#include "modem/dsp/workers.h"
#include "modem/format/version2.h"
#include "modem/front_end/clean_stream.h"

#include <memory>

namespace gr::pscc::modem
{

/// What may be a section of a burst of version 2.
struct candidate {
    std::size_t pattern = 0;
    double position = 0;  ///< of the first chip's centre, in baseband samples
    double stretch = 0;   ///< how much longer its chips are than they should be, as a share
    double frequency = 0; ///< of the carrier, in chip rates
    float rank = 0;       ///< higher is likelier
    bool strong = false;  ///< nearly every block stands far above the noise
};

/// Finds the sections of bursts of version 2, hop by hop.
///
/// All sync blocks are the same, so one correlation at each carrier offset serves them all, and a
/// block is so short that few offsets are needed. Its power at each half chip is kept as a byte.
/// A pattern's score is then a sum of sixteen delayed bytes, which no fading can cancel.
class sync_search
{
public:
    /// Throws std::invalid_argument if it would need too much memory.
    sync_search(const link& link, const version2::fixed_chips& fixed, int max_threads);
    sync_search(const sync_search&) = delete;
    sync_search& operator=(const sync_search&) = delete;
    ~sync_search();

    int threads() const { return d_workers.size(); }

    /// Goes back to the start of a stream.
    void restart();

    /// The likeliest sections that end in the stream's newest hop. Call it once for each hop.
    std::vector<candidate> advance(const clean_stream& stream);

private:
    struct grid;
    class scanner;

    std::unique_ptr<const grid> d_grid;
    fft d_forward;
    std::vector<sample> d_spectrum; // of the hop, twice over, so that any band is in one piece
    std::vector<std::unique_ptr<scanner>> d_scanners;
    workers d_workers;
    std::int64_t d_hops = 0;
};

} // namespace gr::pscc::modem
