// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec_frames.h"

namespace gr::pscc::fec_api
{

/// A wrapper never tells a decoder how many symbols a frame has. It multiplies them by the
/// decoder's rate, and passes on a whole number: the frame's count. This is that sum and its
/// inverse.
class frame_count
{
public:
    /// `rounds` says whether the wrapper rounds the product, or truncates it.
    ///
    /// The rate to tell it is the code's, so that an MTU counts bits. A punctured code's steps
    /// differ, and two frames could then round to one count, so there the rate is 1.
    frame_count(frame_code code, bool rounds);

    double rate() const { return d_rate; }

    std::int64_t of(std::size_t symbols) const;

    /// The fewest symbols that have this count or more.
    std::size_t least_symbols(std::int64_t count) const;

    /// The frame that has this count. Throws std::invalid_argument unless there is exactly one.
    frame_size frame(std::int64_t count) const;

private:
    frame_code d_code;
    bool d_rounds;
    bool d_punctured;
    double d_rate = 1;
};

/// Whether this GNU Radio's async decoder rounds. The tagged one always does.
bool async_decoder_rounds();

} // namespace gr::pscc::fec_api
