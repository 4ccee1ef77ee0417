// SPDX-License-Identifier: GPL-3.0-or-later

// The codec on contiguous arrays of exactly the right type. arrays.py makes them from what users
// pass. Functions take two axes, frames by values.

#include "arguments.h"

#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_decoder.h>
#include <gnuradio/pscc/stream_decoder.h>
#include <gnuradio/pscc/vector_target.h>

#include <pybind11/numpy.h>
#include <pybind11/operators.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;
using bindings::integer;

namespace
{

template <typename T>
using array = py::array_t<T, py::array::c_style>;

symbols view(const py::array& received)
{
    const auto size = static_cast<std::size_t>(received.size());
    if (array<float>::check_(received))
        return {input_type::float32, received.data(), size};
    if (array<std::int8_t>::check_(received))
        return {input_type::int8, received.data(), size};
    if (array<std::uint8_t>::check_(received))
        return {input_type::bits, received.data(), size};
    throw py::type_error("symbols must be a contiguous array of float32, int8 or uint8");
}

std::pair<std::size_t, std::size_t> rows_and_columns(const py::array& values)
{
    if (values.ndim() != 2)
        throw py::value_error("expected 2 axes, got " + std::to_string(values.ndim()));
    return {values.shape(0), values.shape(1)};
}

/// An array that takes over the vector's memory.
array<std::uint8_t> to_array(std::vector<std::uint8_t> bits)
{
    using bytes = std::vector<std::uint8_t>;
    auto* const held = new bytes(std::move(bits));
    const py::capsule owner(held, [](void* vector) { delete static_cast<bytes*>(vector); });
    return array<std::uint8_t>(static_cast<py::ssize_t>(held->size()), held->data(), owner);
}

array<std::uint8_t> encode_frames(const code& code, const std::string& mode_name,
                                  const array<std::uint8_t>& bits)
{
    const mode mode = parse_frame_mode(mode_name);
    const auto [frames, count] = rows_and_columns(bits);
    const std::size_t size = frame_symbols(code, mode, count);
    array<std::uint8_t> encoded({frames, size});
    const std::uint8_t* const in = bits.data();
    std::uint8_t* const out = encoded.mutable_data();
    const py::gil_scoped_release released;
    for (std::size_t frame = 0; frame < frames; ++frame)
        encode_frame(code, mode, in + frame * count, count, out + frame * size);
    return encoded;
}

void decode_frames(frame_decoder& decoder, const py::array& received, array<std::uint8_t>& bits,
                   array<double>& distances)
{
    const symbols all = view(received);
    const auto [frames, size] = rows_and_columns(received);
    const std::size_t count = decoder.check_frame(size);
    if (rows_and_columns(bits) != std::pair(frames, count) ||
        static_cast<std::size_t>(distances.size()) != frames)
        throw py::value_error("the outputs do not have the shape of the frames");
    std::uint8_t* const out = bits.mutable_data();
    double* const found = distances.mutable_data();
    const py::gil_scoped_release released;
    for (std::size_t frame = 0; frame < frames; ++frame)
        found[frame] = decoder.decode(all.slice(frame * size, size), out + frame * count);
}

array<std::uint8_t> codewords(const code& code, const array<std::uint32_t>& branches)
{
    const auto count = static_cast<std::size_t>(branches.size());
    array<std::uint8_t> words({count, code.n()});
    const std::uint32_t* const in = branches.data();
    std::uint8_t* const out = words.mutable_data();
    const py::gil_scoped_release released;
    for (std::size_t i = 0; i < count; ++i)
        branch_codeword(code, in[i], out + i * code.n());
    return words;
}

array<double> distances_to_branches(const code& code, const py::array& received)
{
    const symbols all = view(received);
    const auto [blocks, size] = rows_and_columns(received);
    array<double> distances({blocks, code.branches()});
    double* const out = distances.mutable_data();
    const py::gil_scoped_release released;
    for (std::size_t i = 0; i < blocks; ++i)
        branch_distances(code, all.slice(i * size, size), out + i * code.branches());
    return distances;
}

std::pair<array<std::uint32_t>, array<double>> nearest_branches(const code& code,
                                                                const py::array& received)
{
    const symbols all = view(received);
    const auto [blocks, size] = rows_and_columns(received);
    std::pair result(array<std::uint32_t>(received.shape(0)), array<double>(received.shape(0)));
    std::uint32_t* const branches = result.first.mutable_data();
    double* const distances = result.second.mutable_data();
    const py::gil_scoped_release released;
    for (std::size_t i = 0; i < blocks; ++i)
        branches[i] = nearest_branch(code, all.slice(i * size, size), distances[i]);
    return result;
}

/// stream_encoder, with the code that gives its sizes.
struct array_encoder {
    gr::pscc::code code;
    stream_encoder encoder;

    array<std::uint8_t> encode(const array<std::uint8_t>& bits)
    {
        const auto count = static_cast<std::size_t>(bits.size());
        const std::size_t size = frame_symbols(code, mode::streaming, count);
        check_bits(bits.data(), count);
        array<std::uint8_t> encoded(static_cast<py::ssize_t>(size));
        encoder.encode(bits.data(), count / code.k(), encoded.mutable_data());
        return encoded;
    }
};

void bind_code(py::module_& module)
{
    const auto arguments = [](const code& self) { return py::make_tuple(self.k(), self.delta()); };
    py::class_<code>(module, "code", R"(A k-partial simplex convolutional code.

Each step takes k bits and gives n = 2**delta * (2**k - 1) symbols. A larger delta corrects more
errors and takes more bandwidth. k and delta are at least 1, and their sum is at most 16.

>>> code = pscc.code(k=1, delta=6)
>>> code.n, code.free_distance
(64, 256)
)")
        .def(py::init([](const py::object& k, const py::object& delta) {
                 return code(integer<int>("k", k), integer<int>("delta", delta));
             }),
             "k"_a, "delta"_a)
        .def_property_readonly("k", &code::k, "Message bits a step.")
        .def_property_readonly("delta", &code::delta, "Bits of state.")
        .def_property_readonly("n", &code::n, "Symbols a step.")
        .def_property_readonly("memory", &code::memory, "Steps in a terminated frame's tail.")
        .def_property_readonly("states", &code::states, "States of the trellis, 2**delta.")
        .def_property_readonly("branches", &code::branches, "Branches a step, 2**(k + delta).")
        .def_property_readonly("rate", &code::rate, "k / n, with no tail counted.")
        .def_property_readonly("free_distance", &code::free_distance,
                               "The least weight of a nonzero codeword.")
        .def_property_readonly(
            "generator",
            [](const code& self) {
                return to_array(self.generator())
                    .attr("reshape")(self.memory() + 1, self.k(), self.n());
            },
            "A copy of G_0 to G_memory: uint8, with shape (memory + 1, k, n).")
        .def(
            "column_distance",
            [](const code& self, const py::object& j) {
                return self.column_distance(integer<int>("j", j));
            },
            "j"_a, "The least weight of steps 0 to j of a codeword whose first input is not zero.")
        .def(py::self == py::self) // NOLINT(misc-redundant-expression)
        .def("__hash__", [=](const code& self) { return py::hash(arguments(self)); })
        .def(
            "__reduce__",
            [=](const code& self) { return py::make_tuple(py::type::of<code>(), arguments(self)); })
        .def("__repr__", [=](const code& self) {
            return py::str("code(k={}, delta={})").format(*arguments(self));
        });
}

void bind_streams(py::module_& module)
{
    py::class_<array_encoder>(module, "StreamEncoder", "Encodes a stream, piece by piece.")
        .def(py::init([](const code& code) {
                 return array_encoder{code, stream_encoder(code)};
             }),
             "code"_a)
        .def("encode", &array_encoder::encode, "bits"_a,
             "The code bits of the next whole steps of uint8 bits.");

    py::class_<stream_decoder>(module, "StreamDecoder",
                               "Decodes a stream in constant memory, for one thread at a time.")
        .def(py::init([](const code& code, const std::string& type, const py::object& traceback) {
                 return stream_decoder(code, parse_input_type(type),
                                       integer<std::size_t>("traceback", traceback));
             }),
             "code"_a, "input_type"_a = "float", "traceback"_a = 0)
        .def_property_readonly("traceback", &stream_decoder::traceback)
        .def_property_readonly("distance", &stream_decoder::distance)
        .def(
            "push",
            [](stream_decoder& self, const py::array& received) {
                const symbols piece = view(received);
                std::vector<std::uint8_t> bits;
                {
                    const py::gil_scoped_release released;
                    self.push(piece, bits);
                }
                return to_array(std::move(bits));
            },
            "received"_a, "Take whole steps, and return the bits that they release.")
        .def(
            "flush",
            [](stream_decoder& self) {
                std::vector<std::uint8_t> bits;
                self.flush(bits);
                return to_array(std::move(bits));
            },
            "End the stream, and return its last bits.");
}

} // namespace

PYBIND11_MODULE(_codec, module)
{
    bind_code(module);
    bind_streams(module);

    py::class_<frame_decoder>(module, "FrameDecoder")
        .def(py::init([](const code& code, const std::string& mode, const std::string& type,
                         const std::string& algorithm) {
                 return frame_decoder(code, parse_frame_mode(mode), parse_input_type(type),
                                      parse_algorithm(algorithm));
             }),
             "code"_a, "mode"_a, "input_type"_a, "algorithm"_a = "improved")
        .def("check_frame", &frame_decoder::check_frame, "symbols"_a)
        .def("decode", &decode_frames, "received"_a, "bits"_a.noconvert(),
             "distances"_a.noconvert());

    module.def(
        "message_bits",
        [](const code& code, const std::string& mode, std::size_t symbols) {
            // The narrowest input type, which refuses only what every type would.
            return decodable_bits(code, parse_frame_mode(mode), input_type::int8, symbols);
        },
        "code"_a, "mode"_a, "symbols"_a);
    module.def("encode_frames", &encode_frames, "code"_a, "mode"_a, "bits"_a);
    module.def("branch_codewords", &codewords, "code"_a, "branches"_a);
    module.def("branch_distances", &distances_to_branches, "code"_a, "received"_a);
    module.def("nearest_branches", &nearest_branches, "code"_a, "received"_a);
    module.def("default_traceback", &default_traceback, "code"_a,
               "The traceback, in steps, that a streaming decoder picks when given 0.");
    module.def("vector_targets", &vector_targets,
               "The instruction sets that this machine can use, best first.");
    module.def("vector_target", &vector_target,
               "The instruction set in use: the best, or the one that PSCC_TARGET names.");
}
