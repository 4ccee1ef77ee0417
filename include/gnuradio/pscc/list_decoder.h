// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/framing.h>
#include <gnuradio/pscc/message_test.h>
#include <gnuradio/pscc/symbols.h>

#include <memory>
#include <optional>

namespace gr::pscc
{

/// Lists the messages whose codewords are nearest to a frame, one at a time and nearest first.
///
/// A tail-biting frame takes a pass for each start state, and begin() makes the whole list. As in
/// frame_decoder, at most 256 start states are tried, so that list is exact for delta <= 8.
///
/// It keeps its buffers between frames. One object serves one thread at a time.
class PSCC_API list_decoder
{
public:
    /// The most memory that one frame may take. A step takes 8 bytes a branch, 8 a state and 4 a
    /// symbol. A path takes 128 bytes, and one more for each bit.
    static constexpr std::size_t max_bytes = std::size_t{1} << 30;

    /// Throws std::invalid_argument for mode::streaming, or if `max_paths` is 0.
    list_decoder(const code& code, mode mode, std::size_t max_paths = 256);
    list_decoder(list_decoder&&) noexcept;
    list_decoder& operator=(list_decoder&&) noexcept;
    ~list_decoder();

    /// The message bits in a frame of `symbols` symbols. Throws std::invalid_argument where
    /// frame_bits() does, and if the frame needs more than max_bytes.
    std::size_t check_frame(std::size_t symbols) const;

    /// How long the list is for messages of `bits` bits: `max_paths`, or all that there are.
    std::size_t paths(std::size_t bits) const;

    /// Starts the list of a frame of any input type. Throws as check_frame() does.
    void begin(symbols received);

    /// Writes the next message and returns its distance, or nothing after the last. Of equal
    /// distances the order is fixed, and for integer input the same on every machine.
    std::optional<double> next(std::uint8_t* bits);

    /// Goes on to the next message that passes `accept`, and returns as next() does.
    std::optional<double> find(std::uint8_t* bits, const message_test& accept);

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::pscc
