// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/decoder.h>
#include <gnuradio/pscc/encoder.h>

#include "arguments.h"

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;

namespace
{

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

encoder::sptr make_encoder(const code& code, const std::string& mode, const py::object& frame_bits,
                           const std::string& length_tag)
{
    return encoder::make(code, mode, bindings::integer<std::int64_t>("frame_bits", frame_bits),
                         length_tag);
}

decoder::sptr make_decoder(const code& code, const std::string& mode, const py::object& frame_bits,
                           const std::string& input_type, const py::object& traceback, bool sync,
                           const std::string& length_tag)
{
    return decoder::make(code, mode, bindings::integer<std::int64_t>("frame_bits", frame_bits),
                         input_type, bindings::integer<std::int64_t>("traceback", traceback), sync,
                         length_tag);
}

} // namespace

PYBIND11_MODULE(_stream_blocks, module)
{
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.pscc._codec");

    block_class<encoder>(module, "encoder", R"(Block: message bits to code bits, one to a byte.

`mode` is "streaming", "terminated", "truncated" or "tailbiting". The last three take frames of
`frame_bits` bits, or else of the lengths given by tags with the key `length_tag`.)")
        .def(py::init(&make_encoder), "code"_a, "mode"_a = "streaming", "frame_bits"_a = 0,
             "length_tag"_a = "");

    block_class<decoder>(module, "decoder", R"(Block: received symbols to message bits.

`mode`, `frame_bits` and `length_tag` are the encoder's. `input_type` is "float" or "int8", positive
for 1, or "bits". A stream's `traceback` counts steps, and 0 picks the default. With `sync`, a
stream may start anywhere and be inverted; the first bit after each lock is tagged "pscc_lock".

The message ports "symbol_error_rate", "ebn0_db" and "locked" give what the methods of those names
do, and "quality" gives all three in a dictionary.)")
        .def(py::init(&make_decoder), "code"_a, "mode"_a = "streaming", "frame_bits"_a = 0,
             "input_type"_a = "float", "traceback"_a = 0, "sync"_a = false, "length_tag"_a = "")
        .def("traceback", &decoder::traceback, "The traceback in use, in steps, or 0 for frames.")
        .def("symbol_error_rate", &decoder::symbol_error_rate,
             "The share of the latest symbols that had the wrong sign, or NaN if not known.")
        .def("ebn0_db", &decoder::ebn0_db,
             "Eb/N0 of the latest symbols in dB, not counting tails, or NaN if not known.")
        .def("locked", &decoder::locked,
             "Whether the decoder knows where steps start. Always true without sync.");
}
