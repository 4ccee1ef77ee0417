// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/decoder.h>
#include <gnuradio/pscc/encoder.h>

#include "arguments.h"
#include "frame_codes.h"

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;

namespace
{

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

template <class Block, class... Arguments>
typename Block::sptr make(const py::object& code, const Arguments&... arguments)
{
    return bindings::is_turbo(code) ? Block::make(bindings::to_turbo_code(code), arguments...)
                                    : Block::make(bindings::to_code(code), arguments...);
}

encoder::sptr make_encoder(const py::object& code, const py::object& mode,
                           const py::object& frame_bits, const py::object& length_tag)
{
    return make<encoder>(code, bindings::text("mode", mode),
                         bindings::integer<std::int64_t>("frame_bits", frame_bits),
                         bindings::text("length_tag", length_tag));
}

decoder::sptr make_decoder(const py::object& code, const py::object& mode,
                           const py::object& frame_bits, const py::object& input_type,
                           const py::object& traceback, bool sync, const py::object& length_tag,
                           const py::object& start_tag, bool soft_output, bool qpsk,
                           const py::object& max_rounds)
{
    const decoder_options options{bindings::text("start_tag", start_tag), soft_output, qpsk,
                                  bindings::integer<int>("max_rounds", max_rounds)};
    return make<decoder>(code, bindings::text("mode", mode),
                         bindings::integer<std::int64_t>("frame_bits", frame_bits),
                         bindings::text("input_type", input_type),
                         bindings::integer<std::int64_t>("traceback", traceback), sync,
                         bindings::text("length_tag", length_tag), options);
}

} // namespace

PYBIND11_MODULE(_stream_blocks, module)
{
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.pscc._codec");

    block_class<encoder>(module, "encoder", R"(Block: message bits to code bits, one to a byte.

`mode` is "streaming", "terminated", "truncated" or "tailbiting". The last three take frames of
`frame_bits` bits, or else of the lengths given by tags with the key `length_tag`. A turbo
code always needs one of the two.)")
        .def(py::init(&make_encoder), "code"_a, "mode"_a = "streaming", "frame_bits"_a = 0,
             "length_tag"_a = "");

    block_class<decoder>(module, "decoder", R"(Block: received symbols to message bits.

`mode`, `frame_bits` and `length_tag` are the encoder's. `input_type` is "float" or "int8", positive
for 1, "uint8", 0 to 255 around 128, or "bits". A stream's `traceback` counts steps, and 0 picks the
default. With `sync`, a stream may start anywhere and be inverted, and with `qpsk` too, its pairs
may be turned or mirrored; the first bit after each lock is tagged "pscc_lock".

With `start_tag`, a frame of `frame_bits` starts at each tag of that key. `soft_output` gives a
float for each bit, positive for 1. `max_rounds` caps a turbo code's rounds.

The message ports "symbol_error_rate", "ebn0_db" and "locked" give what the methods of those names
do, and "quality" gives all three in a dictionary.)")
        .def(py::init(&make_decoder), "code"_a, "mode"_a = "streaming", "frame_bits"_a = 0,
             "input_type"_a = "float", "traceback"_a = 0, "sync"_a = false, "length_tag"_a = "",
             py::kw_only(), "start_tag"_a = "", "soft_output"_a = false, "qpsk"_a = false,
             "max_rounds"_a = 0)
        .def("traceback", &decoder::traceback, "The traceback in use, in steps, or 0 for frames.")
        .def("symbol_error_rate", &decoder::symbol_error_rate,
             "The share of the latest symbols that had the wrong sign, or NaN if not known.")
        .def("ebn0_db", &decoder::ebn0_db,
             "Eb/N0 of the latest symbols in dB, not counting tails, or NaN if not known.")
        .def("locked", &decoder::locked,
             "Whether the decoder knows where steps start. Always true without sync.");
}
