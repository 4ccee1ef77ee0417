// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/turbo_code.h>

namespace gr::pscc
{

/// Message bits in, code bits out, one to a byte.
///
/// A frame leaves once all of it has arrived. A tag on bit j of a step comes out j/k of the way
/// through that step's symbols. A byte other than 0 and 1 is logged and taken for 1.
class PSCC_API encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;

    /// `mode` is "streaming", "terminated", "truncated" or "tailbiting". The last three need
    /// either `frame_bits`, a multiple of k, or `length_tag`, the key of a tag that gives each
    /// frame's length. Throws std::invalid_argument for anything else.
    static sptr make(const code& code, const std::string& mode = "streaming",
                     std::int64_t frame_bits = 0, const std::string& length_tag = "");

    /// A turbo code needs `frame_bits` or `length_tag`. Its frames have one form, which every mode
    /// but "tailbiting" stands for.
    static sptr make(const turbo_code& code, const std::string& mode = "streaming",
                     std::int64_t frame_bits = 0, const std::string& length_tag = "");
};

} // namespace gr::pscc
