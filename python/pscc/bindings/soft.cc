// SPDX-License-Identifier: GPL-3.0-or-later

// Soft output and lists, on frames that are rows of contiguous arrays. soft.py makes those from
// what users pass.

#include "arguments.h"
#include "frame_rows.h"

#include <gnuradio/pscc/list_decoder.h>
#include <gnuradio/pscc/soft_decoder.h>

#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;
using bindings::array;
using bindings::frame_rows;

namespace
{

soft_decoder make_soft(const code& code, const std::string& mode, const std::string& algorithm)
{
    if (mode != "terminated" && mode != "truncated")
        throw py::value_error("soft output needs a 'terminated' or 'truncated' frame, got '" +
                              mode + "'");
    return {code, parse_mode(mode), parse_soft_algorithm(algorithm)};
}

list_decoder make_list(const code& code, const std::string& mode, std::size_t paths)
{
    return {code, parse_frame_mode(mode), paths};
}

array<float> decode_soft(const code& code, const std::string& mode, const std::string& algorithm,
                         const py::array& llrs, const std::string& type,
                         const std::optional<array<float>>& prior, std::size_t threads)
{
    const frame_rows rows(llrs, type);
    const std::size_t count = make_soft(code, mode, algorithm).check_frame(rows.length());
    if (prior && static_cast<std::size_t>(prior->size()) != rows.frames() * count)
        throw py::value_error("the priors do not have the shape of the messages");
    const float* const in = prior ? prior->data() : nullptr;
    array<float> posterior({rows.frames(), count});
    float* const out = posterior.mutable_data();

    const auto make_worker = [&] {
        const auto decoder = std::make_shared<soft_decoder>(make_soft(code, mode, algorithm));
        return [=](std::size_t frame) {
            decoder->decode(rows[frame], in == nullptr ? nullptr : in + frame * count,
                            out + frame * count);
        };
    };
    const bindings::interruptible released;
    share_out(rows.frames(), threads, make_worker);
    return posterior;
}

std::pair<array<std::uint8_t>, array<double>>
decode_list(const code& code, const std::string& mode, std::size_t max_paths,
            const py::array& received, const std::string& type, std::size_t threads)
{
    const frame_rows rows(received, type);
    const list_decoder sizes = make_list(code, mode, max_paths);
    const std::size_t count = sizes.check_frame(rows.length());
    const std::size_t paths = sizes.paths(count);
    std::pair result(array<std::uint8_t>({rows.frames(), paths, count}),
                     array<double>({rows.frames(), paths}));
    std::uint8_t* const bits = result.first.mutable_data();
    double* const distances = result.second.mutable_data();

    const auto make_worker = [&] {
        const auto decoder = std::make_shared<list_decoder>(make_list(code, mode, max_paths));
        return [=](std::size_t frame) {
            decoder->begin(rows[frame]);
            for (std::size_t i = frame * paths; i < (frame + 1) * paths; ++i)
                distances[i] = decoder->next(bits + i * count).value();
        };
    };
    const bindings::interruptible released;
    share_out(rows.frames(), threads, make_worker);
    return result;
}

} // namespace

PYBIND11_MODULE(_soft, module)
{
    py::module_::import("gnuradio.pscc._codec");
    module.def(
        "soft_bits",
        [](const code& code, const std::string& mode, const std::string& algorithm,
           std::size_t symbols) { return make_soft(code, mode, algorithm).check_frame(symbols); },
        "code"_a, "mode"_a, "algorithm"_a, "symbols"_a);
    module.def(
        "list_bits",
        [](const code& code, const std::string& mode, const py::object& paths,
           std::size_t symbols) {
            if (py::isinstance<py::int_>(paths) && paths < py::int_(0))
                throw py::value_error("paths must be at least 1, got " +
                                      std::string(py::str(paths)));
            return make_list(code, mode, bindings::integer<std::size_t>("paths", paths))
                .check_frame(symbols);
        },
        "code"_a, "mode"_a, "paths"_a, "symbols"_a);
    module.def("decode_soft", &decode_soft, "code"_a, "mode"_a, "algorithm"_a, "llrs"_a,
               "input_type"_a, "prior"_a, "threads"_a);
    module.def("decode_list", &decode_list, "code"_a, "mode"_a, "paths"_a, "received"_a,
               "input_type"_a, "threads"_a);
}
