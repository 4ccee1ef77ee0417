// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/awgn_channel.h>
#include <gnuradio/pscc/ber_counter.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace py::literals;
using gr::pscc::awgn_channel;
using gr::pscc::ber_counter;

PYBIND11_MODULE(_channel_blocks, module)
{
    py::module_::import("gnuradio.gr");

    py::class_<awgn_channel, gr::sync_block, gr::block, gr::basic_block, awgn_channel::sptr>(
        module, "awgn_channel",
        "Turns code bits into -1.0 and +1.0, and adds fresh, seeded Gaussian noise.\n\n"
        "`ebn0_db` is the energy per information bit, at `rate` information bits a symbol:\n"
        "usually `code.rate`, which does not count a tail.")
        .def(py::init(&awgn_channel::make), "ebn0_db"_a, "rate"_a, "seed"_a = 0)
        .def("ebn0_db", &awgn_channel::ebn0_db)
        .def("set_ebn0_db", &awgn_channel::set_ebn0_db, "ebn0_db"_a,
             "Changes Eb/N0, also while the flowgraph runs.")
        .def("rate", &awgn_channel::rate)
        .def("set_rate", &awgn_channel::set_rate, "rate"_a)
        .def("sigma", &awgn_channel::sigma, "The standard deviation of the noise.");

    py::class_<ber_counter, gr::block, gr::basic_block, ber_counter::sptr>(
        module, "ber_counter",
        "Compares sent bits (input 0) with decoded bits (input 1).\n\n"
        "The optional output is the error rate so far, one float a bit.")
        .def(py::init(&ber_counter::make))
        .def("bits", &ber_counter::bits, "Bits compared since the last reset.")
        .def("errors", &ber_counter::errors, "How many of the compared bits differed.")
        .def("rate", &ber_counter::rate, "errors() over bits(); 0 before the first bit.")
        .def("reset", &ber_counter::reset, "Sets both counts to zero.");
}
