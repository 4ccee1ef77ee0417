// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/turbo_code.h>

namespace gr::pscc
{

/// The decoder block's further settings.
struct decoder_options {
    /// With `frame_bits`: the key of the tag on each frame's first symbol, which comes out on its
    /// first bit. Symbols outside frames are dropped, and frames may overlap.
    std::string start_tag;
    /// A float for each bit, positive for 1: max-log in the input's units, or a turbo code's LLR.
    bool soft_output = false;
    /// With `sync`: look for all eight phases of QPSK, whose symbols come as I, Q, I, Q.
    bool qpsk = false;
    /// With a turbo code: the most rounds for a frame, or 0 for the default.
    int max_rounds = 0;
};

/// Received symbols in, message bits out, one to an item.
///
/// The output does not depend on how the scheduler cuts the input, and every bit comes out when a
/// finite stream ends. A tag comes out on the bit that its symbol belongs to, and one in a frame's
/// tail on the frame's last bit. A tail-biting frame whose answer is not proven nearest has the tag
/// "proven", set to false.
///
/// The message port "quality" gives a dictionary of "locked" and, once bits have been measured,
/// "symbol_error_rate" and "ebn0_db". Ports of those three names give each as a (name . value)
/// pair, which is what Qt widgets take. The getters may be called from any thread.
class PSCC_API decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;

    /// `mode`, `frame_bits` and `length_tag` are as for the encoder, but a length tag counts
    /// symbols. `input_type` is "float", "int8", "uint8" or "bits". `traceback` counts steps, and 0
    /// picks the default. With `sync` the decoder finds its alignment as sync_decoder does, and
    /// puts the tag "pscc_lock" on the first bit after each lock. Those two are for streaming only.
    /// Throws std::invalid_argument for anything else.
    static sptr make(const code& code, const std::string& mode = "streaming",
                     std::int64_t frame_bits = 0, const std::string& input_type = "float",
                     std::int64_t traceback = 0, bool sync = false,
                     const std::string& length_tag = "", const decoder_options& options = {});

    /// A turbo code takes frames as the encoder does, and neither `traceback` nor `sync`. Each
    /// frame's first bit has the tags "rounds" and "converged".
    static sptr make(const turbo_code& code, const std::string& mode = "streaming",
                     std::int64_t frame_bits = 0, const std::string& input_type = "float",
                     std::int64_t traceback = 0, bool sync = false,
                     const std::string& length_tag = "", const decoder_options& options = {});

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
