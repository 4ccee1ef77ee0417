// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pscc/code.h>

namespace gr::pscc
{

/// Received symbols in, message bits out, one to a byte.
///
/// The output does not depend on how the scheduler cuts the input, and every bit comes out when a
/// finite stream ends. A tag comes out on the bit that its symbol belongs to, and one in a frame's
/// tail on the frame's last bit.
///
/// The message port "quality" gives a dictionary of "locked" and, once bits have been measured,
/// "symbol_error_rate" and "ebn0_db". Ports of those three names give each as a (name . value)
/// pair, which is what Qt widgets take. The getters may be called from any thread.
class PSCC_API decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;

    /// `mode`, `frame_bits` and `length_tag` are as for the encoder, but a length tag counts
    /// symbols. `input_type` is "float", "int8" or "bits". `traceback` counts steps, and 0 picks
    /// the default. With `sync` the decoder finds the step boundary and polarity as sync_decoder
    /// does, and puts the tag "pscc_lock" on the first bit after each lock. Those two are for
    /// streaming only. Throws std::invalid_argument for anything else.
    static sptr make(const code& code, const std::string& mode = "streaming",
                     std::int64_t frame_bits = 0, const std::string& input_type = "float",
                     std::int64_t traceback = 0, bool sync = false,
                     const std::string& length_tag = "");

    /// The traceback in use, in steps, or 0 for frames.
    virtual std::size_t traceback() const = 0;

    /// The share of the latest symbols that had the wrong sign. NaN until bits have been decoded,
    /// and while there is no lock.
    virtual double symbol_error_rate() const = 0;

    /// Their Eb/N0 in dB, not counting tails. NaN when symbol_error_rate() is.
    virtual double ebn0_db() const = 0;

    /// Whether the decoder knows where steps start, which without `sync` it always does.
    virtual bool locked() const = 0;
};

} // namespace gr::pscc
