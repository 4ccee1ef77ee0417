// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/burst_blocks.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace py::literals;
using gr::pscc::burst_rx;
using gr::pscc::burst_tx;

PYBIND11_MODULE(_burst_blocks, module)
{
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.pscc._modem");

    py::class_<burst_tx, gr::block, gr::basic_block, burst_tx::sptr>(
        module, "burst_tx",
        "Turns each PDU of 1 to 1,024 bytes on the port 'in' into a burst of complex samples,\n"
        "tagged with tx_sob, tx_eob and its length. A continuous stream has zeros between the\n"
        "bursts, and no tags. At most max_waiting packets wait to be sent.")
        .def(py::init(&burst_tx::make), "link"_a, "length_tag"_a = "packet_len",
             "continuous"_a = false)
        .def_readonly_static("max_waiting", &burst_tx::max_waiting)
        .def("refused_packets", &burst_tx::refused_packets,
             "Packets that were dropped because the queue was full.");

    py::class_<burst_rx, gr::block, gr::basic_block, burst_rx::sptr>(
        module, "burst_rx",
        "Finds the bursts in complex samples and sends each payload to the port 'out',\n"
        "with start, offset_hz, drift_hz_per_s and ebn0_db as metadata. It works on at most\n"
        "`threads` threads; 0 allows one for each core.")
        .def(py::init(&burst_rx::make), "link"_a, "threads"_a = 0)
        .def("failed_bursts", &burst_rx::failed_bursts,
             "Bursts whose length was read, but which gave no packet.");
}
