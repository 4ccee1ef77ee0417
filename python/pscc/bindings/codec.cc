// SPDX-License-Identifier: GPL-3.0-or-later

// The codec on contiguous arrays of exactly the right type. arrays.py makes them from what users
// pass. Functions take two axes, frames by values.

#include "code_class.h"
#include "frame_rows.h"

#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_decoder.h>
#include <gnuradio/pscc/stream_decoder.h>
#include <gnuradio/pscc/vector_target.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::pscc;
using bindings::array;
using bindings::frame_rows;
using bindings::integer;
using bindings::interruptible;

namespace
{

/// All of an array as symbols of one type.
symbols view(const py::array& received, input_type type)
{
    const bool fits = type == input_type::float32 ? array<float>::check_(received)
                      : type == input_type::int8  ? array<std::int8_t>::check_(received)
                                                  : array<std::uint8_t>::check_(received);
    if (!fits)
        throw py::type_error("symbols must be a contiguous array of the input type");
    return {type, received.data(), static_cast<std::size_t>(received.size())};
}

/// An array that takes over the vector's memory.
array<std::uint8_t> to_array(std::vector<std::uint8_t> bits)
{
    using bytes = std::vector<std::uint8_t>;
    auto* const held = new bytes(std::move(bits));
    const py::capsule owner(held, [](void* vector) { delete static_cast<bytes*>(vector); });
    return array<std::uint8_t>(static_cast<py::ssize_t>(held->size()), held->data(), owner);
}

array<std::uint8_t> encode_rows(const code& code, const std::string& mode_name,
                                const array<std::uint8_t>& bits)
{
    const mode mode = parse_frame_mode(mode_name);
    const frame_rows rows(bits, "bits");
    const std::size_t size = frame_symbols(code, mode, rows.length());
    array<std::uint8_t> encoded({rows.frames(), size});
    const std::uint8_t* const in = bits.data();
    std::uint8_t* const out = encoded.mutable_data();
    const interruptible released;
    for (std::size_t frame = 0; frame < rows.frames(); ++frame)
        encode_frame(code, mode, in + frame * rows.length(), rows.length(), out + frame * size);
    return encoded;
}

py::tuple decode_rows(const code& code, const std::string& mode_name, const py::array& received,
                      const std::string& type, const std::string& algorithm, std::size_t threads)
{
    const mode mode = parse_frame_mode(mode_name);
    const frame_rows rows(received, type);
    const symbols all = view(received, rows.type());
    array<std::uint8_t> bits(
        {rows.frames(), decodable_bits(code, mode, rows.type(), rows.length())});
    array<double> distances(received.shape(0));
    array<bool> proven(received.shape(0));
    std::uint8_t* const bits_out = bits.mutable_data();
    double* distance_out = distances.mutable_data();
    bool* proven_out = proven.mutable_data();
    {
        const interruptible released;
        for (const frame_result& result : decode_batch(code, mode, all, rows.frames(), bits_out,
                                                       parse_algorithm(algorithm), threads)) {
            *distance_out++ = result.distance;
            *proven_out++ = result.proven;
        }
    }
    return py::make_tuple(bits, distances, proven);
}

array<std::uint8_t> codewords(const code& code, const array<std::uint32_t>& branches)
{
    const auto count = static_cast<std::size_t>(branches.size());
    array<std::uint8_t> words({count, code.n()});
    const std::uint32_t* const in = branches.data();
    std::uint8_t* const out = words.mutable_data();
    const interruptible released;
    for (std::size_t i = 0; i < count; ++i, poll_interruption())
        branch_codeword(code, in[i] % code.branches(), out + i * code.n());
    return words;
}

array<double> distances_to_branches(const code& code, const py::array& received,
                                    const std::string& type)
{
    const frame_rows rows(received, type);
    array<double> distances({rows.frames(), code.branches()});
    double* const out = distances.mutable_data();
    const interruptible released;
    for (std::size_t i = 0; i < rows.frames(); ++i, poll_interruption())
        branch_distances(code, rows[i], out + i * code.branches());
    return distances;
}

std::pair<array<std::uint32_t>, array<double>>
nearest_branches(const code& code, const py::array& received, const std::string& type)
{
    const frame_rows rows(received, type);
    std::pair result(array<std::uint32_t>(received.shape(0)), array<double>(received.shape(0)));
    std::uint32_t* const branches = result.first.mutable_data();
    double* const distances = result.second.mutable_data();
    const interruptible released;
    for (std::size_t i = 0; i < rows.frames(); ++i, poll_interruption())
        branches[i] = nearest_branch(code, rows[i], distances[i]);
    return result;
}

/// stream_encoder, with the code that gives its sizes.
struct array_encoder {
    gr::pscc::code code;
    stream_encoder encoder;

    array<std::uint8_t> encode(const array<std::uint8_t>& bits)
    {
        const auto count = static_cast<std::size_t>(bits.size());
        frame_symbols(code, mode::streaming, count);
        check_bits(bits.data(), count);
        array<std::uint8_t> out(static_cast<py::ssize_t>(encoder.symbols_in(count / code.k())));
        encoder.encode(bits.data(), count / code.k(), out.mutable_data());
        return out;
    }

    array<std::uint8_t> tail()
    {
        array<std::uint8_t> out(static_cast<py::ssize_t>(encoder.symbols_in(code.memory())));
        encoder.encode_zeros(code.memory(), out.mutable_data());
        return out;
    }
};

/// stream_decoder, with the type of its arrays.
struct array_decoder {
    input_type type;
    stream_decoder decoder;

    array<std::uint8_t> push(const py::array& received)
    {
        const symbols piece = view(received, type);
        std::vector<std::uint8_t> bits;
        {
            const interruptible released;
            decoder.push(piece, bits);
        }
        return to_array(std::move(bits));
    }

    array<std::uint8_t> flush()
    {
        std::vector<std::uint8_t> bits;
        decoder.flush(bits);
        return to_array(std::move(bits));
    }
};

void bind_streams(py::module_& module)
{
    py::class_<array_encoder>(module, "StreamEncoder", "Encodes a stream, piece by piece.")
        .def(py::init([](const code& code) {
                 return array_encoder{code, stream_encoder(code)};
             }),
             "code"_a)
        .def("encode", &array_encoder::encode, "bits"_a,
             "The code bits of the next whole steps of uint8 bits.")
        .def("tail", &array_encoder::tail, "The code bits of the steps that empty the register.");

    py::class_<array_decoder>(module, "StreamDecoder",
                              "Decodes a stream in constant memory, for one thread at a time.")
        .def(py::init([](const code& code, const std::string& name, const py::object& traceback) {
                 const input_type type = parse_input_type(name);
                 return array_decoder{
                     type,
                     stream_decoder(code, type, integer<std::size_t>("traceback", traceback))};
             }),
             "code"_a, "input_type"_a = "float", "traceback"_a = 0)
        .def_property_readonly("traceback",
                               [](const array_decoder& self) { return self.decoder.traceback(); })
        .def_property_readonly("distance",
                               [](const array_decoder& self) { return self.decoder.distance(); })
        .def("push", &array_decoder::push, "received"_a,
             "Take whole steps, and return the bits that they release.")
        .def("flush", &array_decoder::flush, "End the stream, and return its last bits.");
}

} // namespace

PYBIND11_MODULE(_codec, module)
{
    bindings::bind_code(module);
    bind_streams(module);

    module.def("to_code", &bindings::to_code, "code"_a, "A code, from itself or from its text.");
    module.def(
        "message_bits",
        [](const code& code, const std::string& mode, std::size_t symbols) {
            // The narrowest input type, which refuses only what every type would.
            return decodable_bits(code, parse_frame_mode(mode), input_type::int8, symbols);
        },
        "code"_a, "mode"_a, "symbols"_a);
    module.def(
        "sign_warning",
        [](const py::array& received, const std::string& type) {
            return sign_warning(view(received, parse_input_type(type)));
        },
        "received"_a, "input_type"_a, "What seems wrong with these symbols' signs, or ''.");
    module.def("encode_frames", &encode_rows, "code"_a, "mode"_a, "bits"_a);
    module.def("decode_frames", &decode_rows, "code"_a, "mode"_a, "received"_a, "input_type"_a,
               "algorithm"_a = "improved", "threads"_a = 1);
    module.def("branch_codewords", &codewords, "code"_a, "branches"_a);
    module.def("branch_distances", &distances_to_branches, "code"_a, "received"_a, "input_type"_a);
    module.def("nearest_branches", &nearest_branches, "code"_a, "received"_a, "input_type"_a);
    module.def("default_traceback", &default_traceback, "code"_a,
               "The traceback, in steps, that a streaming decoder picks when given 0.");
    module.def("vector_targets", &vector_targets,
               "The instruction sets that this machine can use, best first.");
    module.def("vector_target", &vector_target,
               "The instruction set in use: the best, or the one that PSCC_TARGET names.");
    module.attr("MAX_TAILBITING_TRIALS") = frame_decoder::max_tailbiting_trials;
}
