// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/framing.h>
#include <gnuradio/pscc/symbols.h>

#include <memory>

namespace gr::pscc
{

/// How the branch metrics of a step are found. Both give the nearest codeword.
enum class algorithm {
    improved, ///< the paper's Algorithm 2: a fast Hadamard transform, n log n a step
    classic,  ///< the paper's Algorithm 1: every branch compared symbol by symbol, n^2 a step
};

/// The algorithm of that name. Throws std::invalid_argument for any other.
PSCC_API algorithm parse_algorithm(const std::string& name);

/// The message bits in a frame of `symbols` symbols. Throws std::invalid_argument where
/// frame_bits() does, and if the frame needs more than frame_decoder::max_survivor_bytes.
PSCC_API std::size_t decodable_bits(const code& code, mode mode, input_type type,
                                    std::size_t symbols);

/// Maximum-likelihood decoder for whole frames, of any length, one after another.
///
/// It keeps its buffers between frames. One object serves one thread at a time.
class PSCC_API frame_decoder
{
public:
    /// The most survivor memory that one frame may take, in bytes. A tail-biting frame is
    /// decoded more than once, so its symbols count too.
    static constexpr std::size_t max_survivor_bytes = std::size_t{1} << 30;

    /// The most start states that a tail-biting frame tries. The search is exact when it ends
    /// sooner, as it must for delta <= 8; otherwise the best codeword found so far is returned,
    /// and proven() says so.
    static constexpr std::size_t max_tailbiting_trials = 256;

    /// Throws std::invalid_argument for mode::streaming.
    frame_decoder(const code& code, mode mode, input_type type,
                  algorithm algorithm = algorithm::improved);
    frame_decoder(frame_decoder&&) noexcept;
    frame_decoder& operator=(frame_decoder&&) noexcept;
    ~frame_decoder();

    /// decodable_bits() for this decoder's code, mode and input type.
    std::size_t check_frame(std::size_t symbols) const;

    /// Writes the `check_frame(received.size())` message bits of the nearest codeword, and returns
    /// its distance. Throws std::invalid_argument as check_frame does, or for another input type.
    double decode(symbols received, std::uint8_t* bits);

    /// Starts a frame of `symbols` symbols that arrives in pieces, dropping any unfinished one.
    /// Throws as check_frame does. Only a tail-biting frame's symbols are kept.
    void begin(std::size_t symbols);

    /// Takes the frame's next piece: whole steps, and no more than are missing, or it throws
    /// std::invalid_argument. The bits do not depend on where the pieces are cut.
    void push(symbols piece);

    /// Ends the frame as decode() does. Throws std::logic_error if steps are missing. For float
    /// input the distance is good to about 1e-6 of the sum of |r|.
    double finish(std::uint8_t* bits);

    /// Whether the last frame's codeword is known to be the nearest.
    bool proven() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

/// What decode_batch() found out about a frame.
struct frame_result {
    double distance = 0;
    bool proven = true; ///< see frame_decoder::proven()
};

/// Decodes `frames` frames of one length that lie end to end in `received`, on up to `threads`
/// threads, which do not change the result. Their messages go end to end into `bits`.
/// Throws as frame_decoder does.
PSCC_API std::vector<frame_result> decode_batch(const code& code, mode mode, symbols received,
                                                std::size_t frames, std::uint8_t* bits,
                                                algorithm algorithm = algorithm::improved,
                                                std::size_t threads = 1);

} // namespace gr::pscc
