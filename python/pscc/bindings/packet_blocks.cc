// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"

#include <gnuradio/pscc/fec_coders.h>
#include <gnuradio/pscc/pdu_blocks.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;

namespace
{

template <typename Block>
void bind_pdu_block(py::module_& module, const char* name, const char* doc)
{
    py::class_<Block, gr::block, gr::basic_block, typename Block::sptr>(module, name, doc)
        .def(py::init(&Block::make), "code"_a, "mode"_a = "terminated");
}

template <typename Coder, typename Base>
void bind_fec_coder(py::module_& module, const char* name, const char* doc)
{
    py::class_<Coder, Base, typename Coder::sptr>(module, name, doc)
        .def(py::init([](const code& code, const py::object& frame_bits, const std::string& mode) {
                 return Coder::make(code, bindings::integer<std::int64_t>("frame_bits", frame_bits),
                                    mode);
             }),
             "code"_a, "frame_bits"_a, "mode"_a = "terminated")
        // These hide the base's methods, whose calls the coder would take for a wrapper's.
        .def("rate", &Coder::code_rate, "Output over input, without the tail.")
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
}

} // namespace

PYBIND11_MODULE(_packet_blocks, module)
{
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.fec");
    py::module_::import("gnuradio.pscc._codec");

    bind_pdu_block<pdu_encoder>(
        module, "pdu_encoder",
        "Encodes each PDU of 1 to 65,535 bytes on port 'in' as one frame.\n\n"
        "Port 'out' gives its code bits, one to a byte, with the same metadata.");
    bind_pdu_block<pdu_decoder>(
        module, "pdu_decoder",
        "Decodes each PDU of float or int8 symbols, or of hard bits, on port 'in'.\n\n"
        "Port 'out' gives the payload bytes, and adds 'distance' and 'ebn0_db' to the metadata.");
    bind_fec_coder<fec_encoder, gr::fec::generic_encoder>(
        module, "fec_encoder", "An encoder object for the wrappers of gnuradio.fec.");
    bind_fec_coder<fec_decoder, gr::fec::generic_decoder>(
        module, "fec_decoder", "A decoder object for the wrappers of gnuradio.fec.");
}
