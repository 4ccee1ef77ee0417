// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/pscc/frame_code.h>

#include <string>

// Coders for GNU Radio's FEC API. Give each wrapper an object of its own.
//
// The stream wrappers use frames of `frame_bits` bits. The tagged and async wrappers set the size
// frame by frame, and any whole number of steps will do; a frame of another size is logged and
// skipped.
//
// rate() and set_frame_size() are for the wrappers, which use them for an MTU, a buffer's size and
// the place of tags as well as for frames. Applications should call code_rate() and
// set_frame_bits() instead, as the Python methods of the former names do. Any thread may read the
// sizes while a wrapper runs.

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

    /// For either kind of code, with the mode that it carries.
    static sptr make(const frame_code& code, std::int64_t frame_bits);

    /// Output over input, without the tail.
    virtual double code_rate() const = 0;

    /// Throws std::invalid_argument, and changes nothing, unless the code has a frame of
    /// `frame_bits` > 0 bits, with at most max_fec_symbols.
    virtual void set_frame_bits(std::int64_t frame_bits) = 0;

protected:
    using generic_encoder::generic_encoder;
};

/// Symbols in; bits out, one to a byte.
class PSCC_API fec_decoder : public gr::fec::generic_decoder
{
public:
    using sptr = std::shared_ptr<fec_decoder>;

    /// Throws std::invalid_argument as parse_frame_mode(), parse_input_type() and set_frame_bits()
    /// do. The extended and async wrappers take floats, and for "uint8" convert them as they do for
    /// gr-fec's own decoder. "int8" and "bits" are for fec::decoder and fec::tagged_decoder.
    static sptr make(const code& code, std::int64_t frame_bits,
                     const std::string& mode = "terminated",
                     const std::string& input_type = "float");

    /// For either kind of code, with the mode that it carries.
    static sptr make(const frame_code& code, std::int64_t frame_bits,
                     const std::string& input_type = "float");

    /// Output over input, without the tail.
    virtual double code_rate() const = 0;

    /// Throws std::invalid_argument, and changes nothing, where the encoder's does, where
    /// frame_decoder::check_frame() does, and at 65,536 symbols a bit or more, tail included.
    virtual void set_frame_bits(std::int64_t frame_bits) = 0;

protected:
    using generic_decoder::generic_decoder;
};

} // namespace gr::pscc
