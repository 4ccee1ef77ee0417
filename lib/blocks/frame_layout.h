// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/framing.h>

#include <stdexcept>

namespace gr::pscc
{

/// How the encoder and decoder blocks divide a stream: not at all, by a length, or by tags.
struct frame_layout {
    /// The longest frame, which the encoder has to hold.
    static constexpr std::int64_t max_bits = std::int64_t{1} << 30;

    /// Throws std::invalid_argument unless the arguments describe exactly one layout.
    frame_layout(const std::string& mode_name, std::int64_t frame_bits, const std::string& tag,
                 const std::string& start = "")
        : mode(parse_mode(mode_name)), bits(frame_bits), length_tag(tag), start_tag(start)
    {
        const std::string got = "got frame_bits = " + std::to_string(frame_bits) +
                                " and length_tag = '" + length_tag + "'";
        if (frame_bits < 0)
            throw std::invalid_argument("frame_bits must not be negative, got " +
                                        std::to_string(frame_bits));
        if (streaming() && (frame_bits != 0 || tagged()))
            throw std::invalid_argument("frame_bits and length_tag need mode 'terminated', "
                                        "'truncated' or 'tailbiting', not 'streaming'; " +
                                        got);
        if (!streaming() && (frame_bits != 0) == tagged())
            throw std::invalid_argument("mode '" + mode_name +
                                        "' needs either a positive frame_bits or a length_tag, " +
                                        got);
        if (!start_tag.empty() && frame_bits == 0)
            throw std::invalid_argument("start_tag needs frames of a fixed frame_bits, " + got);
        check_length(bits);
    }

    /// A turbo code has only frames, so their length is enough to set the default mode aside.
    static std::string turbo_mode(const std::string& mode_name, std::int64_t frame_bits,
                                  const std::string& tag)
    {
        if (frame_bits == 0 && tag.empty())
            throw std::invalid_argument("a turbo code needs frames: give frame_bits or length_tag");
        return parse_mode(mode_name) == pscc::mode::streaming ? "terminated" : mode_name;
    }

    static void check_length(std::size_t frame_bits)
    {
        if (frame_bits > max_bits)
            throw std::invalid_argument("a frame must have at most " + std::to_string(max_bits) +
                                        " bits, got " + std::to_string(frame_bits) +
                                        "; use mode 'streaming'");
    }

    bool streaming() const { return mode == pscc::mode::streaming; }
    bool tagged() const { return !length_tag.empty(); }

    pscc::mode mode;
    std::size_t bits; ///< of each frame, or 0 if that is not fixed
    std::string length_tag;
    std::string start_tag; ///< or empty, if each frame follows the last
};

} // namespace gr::pscc
