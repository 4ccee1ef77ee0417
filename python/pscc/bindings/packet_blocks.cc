// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include "frame_codes.h"

#include <gnuradio/pscc/fec_coders.h>
#include <gnuradio/pscc/pdu_blocks.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;

namespace
{

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, typename Block::sptr>;

frame_code code_in_mode(const py::object& code, const py::object& mode)
{
    return bindings::to_frame_code(code, parse_frame_mode(bindings::text("mode", mode)));
}

void bind_pdu_blocks(py::module_& module)
{
    block_class<pdu_encoder>(
        module, "pdu_encoder",
        "Encodes each PDU of 1 to 65,535 bytes on port 'in' as one frame.\n\n"
        "Port 'out' gives its code bits, one to a byte, with the same metadata. `crc` is 'none',\n"
        "'crc16' or 'crc32'.")
        .def(py::init([](const py::object& code, const py::object& mode, const py::object& crc) {
                 return pdu_encoder::make(code_in_mode(code, mode), bindings::text("crc", crc));
             }),
             "code"_a, "mode"_a = "terminated", "crc"_a = "none");

    block_class<pdu_decoder>(
        module, "pdu_decoder",
        "Decodes each PDU of soft symbols or hard bits on port 'in'.\n\n"
        "Port 'out' gives the payload bytes, and adds 'distance' and 'ebn0_db' to the metadata.\n"
        "With a `crc` they are those of the nearest of `paths` codewords that passes it; if none\n"
        "does, the best guess goes to port 'fail'. Unsigned bytes are hard bits, unless\n"
        "`input_type` is 'int8' or 'uint8'.")
        .def(py::init([](const py::object& code, const py::object& mode, const py::object& crc,
                         const py::object& paths, const py::object& input_type) {
                 return pdu_decoder::make(code_in_mode(code, mode), bindings::text("crc", crc),
                                          bindings::integer<int>("paths", paths),
                                          bindings::text("input_type", input_type));
             }),
             "code"_a, "mode"_a = "terminated", "crc"_a = "none",
             "paths"_a = pdu_decoder::default_paths, "input_type"_a = "auto");
}

template <typename Coder, typename Base>
auto fec_class(py::module_& module, const char* name, const char* doc)
{
    py::class_<Coder, Base, typename Coder::sptr> bound(module, name, doc);
    // These hide the base's methods, whose calls the coder would take for a wrapper's.
    bound.def("rate", &Coder::code_rate, "Output over input, without the tail.")
        .def(
            "set_frame_size",
            [](Coder& coder, std::int64_t frame_size) {
                try {
                    coder.set_frame_bits(frame_size);
                    return true;
                } catch (const std::invalid_argument&) {
                    return false;
                }
            },
            "frame_size"_a, "Sets the bits a frame, or returns False and changes nothing.");
    return bound;
}

void bind_fec_coders(py::module_& module)
{
    fec_class<fec_encoder, gr::fec::generic_encoder>(
        module, "fec_encoder", "An encoder object for the wrappers of gnuradio.fec.")
        .def(py::init([](const py::object& code, const py::object& bits, const py::object& mode) {
                 return fec_encoder::make(code_in_mode(code, mode),
                                          bindings::integer<std::int64_t>("frame_bits", bits));
             }),
             "code"_a, "frame_bits"_a, "mode"_a = "terminated");

    fec_class<fec_decoder, gr::fec::generic_decoder>(
        module, "fec_decoder", "A decoder object for the wrappers of gnuradio.fec.")
        .def(py::init([](const py::object& code, const py::object& bits, const py::object& mode,
                         const py::object& input_type) {
                 return fec_decoder::make(code_in_mode(code, mode),
                                          bindings::integer<std::int64_t>("frame_bits", bits),
                                          bindings::text("input_type", input_type));
             }),
             "code"_a, "frame_bits"_a, "mode"_a = "terminated", "input_type"_a = "float");
}

} // namespace

PYBIND11_MODULE(_packet_blocks, module)
{
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.fec");
    py::module_::import("gnuradio.pscc._codec");

    bind_pdu_blocks(module);
    bind_fec_coders(module);
}
