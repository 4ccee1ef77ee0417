// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/pscc/code.h>

#include <string>

// Coders for GNU Radio's FEC API. Give each wrapper an object of its own.
//
// The stream wrappers use frames of `frame_bits` bits. The tagged and async wrappers set the size
// frame by frame, and any whole number of steps will do; a frame of another size is logged and
// skipped.
//
// rate() and set_frame_size() are for the wrappers, which disagree on whether a size counts the
// tail: the coders tell them apart by the order of their calls. Applications should call
// code_rate() and set_frame_bits() instead, as the Python methods of the former names do.

namespace gr::pscc
{

/// The most symbols in an FEC API frame, whose wrappers count twice that in an int.
constexpr std::size_t max_fec_symbols = 1'000'000'000;

/// Bits in, code bits out, both one to a byte.
class PSCC_API fec_encoder : public gr::fec::generic_encoder
{
public:
    using sptr = std::shared_ptr<fec_encoder>;

    /// Throws std::invalid_argument as parse_frame_mode() and set_frame_bits() do.
    static sptr make(const code& code, std::int64_t frame_bits,
                     const std::string& mode = "terminated");

    /// n / k: output over input, without the tail.
    virtual double code_rate() const = 0;

    /// Throws std::invalid_argument, and changes nothing, unless `frame_bits` is a positive
    /// multiple of k and makes at most max_fec_symbols.
    virtual void set_frame_bits(std::int64_t frame_bits) = 0;

protected:
    using generic_encoder::generic_encoder;
};

/// Float symbols in, positive for 1 and at any scale; bits out, one to a byte.
class PSCC_API fec_decoder : public gr::fec::generic_decoder
{
public:
    using sptr = std::shared_ptr<fec_decoder>;

    /// Throws std::invalid_argument as parse_frame_mode() and set_frame_bits() do.
    static sptr make(const code& code, std::int64_t frame_bits,
                     const std::string& mode = "terminated");

    /// k / n: output over input, without the tail.
    virtual double code_rate() const = 0;

    /// Throws std::invalid_argument, and changes nothing, where the encoder's does, where
    /// frame_decoder::check_frame() does, and at 65,536 symbols a bit or more, tail included.
    virtual void set_frame_bits(std::int64_t frame_bits) = 0;

protected:
    using generic_decoder::generic_decoder;
};

} // namespace gr::pscc
