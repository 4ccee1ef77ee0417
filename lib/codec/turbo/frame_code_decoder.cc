// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/frame_code.h>
#include <gnuradio/pscc/list_decoder.h>
#include <gnuradio/pscc/soft_decoder.h>

#include <algorithm>
#include <stdexcept>

namespace gr::pscc
{

class frame_code_decoder::impl
{
public:
    impl(const frame_code& code, input_type type, const decoder_settings& settings)
        : d_code(code), d_type(type), d_settings(settings)
    {
        if (settings.max_paths < 1)
            throw std::invalid_argument("paths must be at least 1, got 0");
        if (settings.max_rounds < 1)
            throw std::invalid_argument("max_rounds must be at least 1, got " +
                                        std::to_string(settings.max_rounds));
        if (code.turbo() != nullptr)
            d_turbo.emplace(*code.turbo());
        else
            d_viterbi.emplace(*code.convolutional(), code.mode(), type, settings.algorithm);
    }

    std::size_t check_frame(std::size_t symbols) const
    {
        return d_code.decodable_bits(d_type, symbols);
    }

    outcome decode(symbols received, std::uint8_t* bits, const message_test& accept)
    {
        if (received.type() != d_type)
            throw std::invalid_argument("the symbols are not of the decoder's input type");
        return d_turbo ? iterate(received, bits, accept) : search(received, bits, accept);
    }

    outcome decode_soft(symbols received, float* soft_bits)
    {
        if (!d_turbo) {
            if (!d_soft)
                d_soft.emplace(*d_code.convolutional(), d_code.mode(), soft_algorithm::max_log);
            d_soft->check_frame(received.size());
        }
        d_bits.resize(check_frame(received.size()));
        const outcome result = decode(received, d_bits.data(), {});
        if (d_turbo)
            std::copy(d_turbo->posterior().begin(), d_turbo->posterior().end(), soft_bits);
        else
            d_soft->decode(received, nullptr, soft_bits);
        return result;
    }

private:
    outcome iterate(symbols received, std::uint8_t* bits, const message_test& accept)
    {
        const auto run = d_turbo->decode(received, bits, d_settings.max_rounds, accept);
        d_codeword.resize(received.size());
        d_code.encode(bits, check_frame(received.size()), d_codeword.data());
        return {distance(received, d_codeword.data()), run.rounds, run.converged,
                run.accepted || !accept, accept ? static_cast<std::size_t>(run.rounds) : 0};
    }

    /// The list is slower than the Viterbi kernels, so it waits for the nearest codeword to fail.
    outcome search(symbols received, std::uint8_t* bits, const message_test& accept)
    {
        outcome result;
        result.distance = d_viterbi->decode(received, bits);
        result.proven = d_viterbi->proven();
        if (!accept)
            return result;
        const std::size_t count = check_frame(received.size());
        result.tests = 1;
        result.accepted = accept(bits, count);
        if (result.accepted || d_settings.max_paths == 1)
            return result;

        if (!d_list)
            d_list.emplace(*d_code.convolutional(), d_code.mode(), d_settings.max_paths);
        d_list->begin(received);
        d_bits.resize(count);
        const auto found = d_list->find(d_bits.data(), [&](const auto* other, std::size_t) {
            if (result.tests == d_settings.max_paths || std::equal(bits, bits + count, other))
                return false;
            ++result.tests;
            return accept(other, count);
        });
        if (found) {
            std::copy(d_bits.begin(), d_bits.end(), bits);
            result.distance = *found;
            result.accepted = true;
        }
        return result;
    }

    frame_code d_code;
    input_type d_type;
    decoder_settings d_settings;
    std::optional<turbo_decoder> d_turbo;
    std::optional<frame_decoder> d_viterbi;
    std::optional<list_decoder> d_list;
    std::optional<soft_decoder> d_soft;
    std::vector<std::uint8_t> d_bits;
    std::vector<std::uint8_t> d_codeword;
};

frame_code_decoder::frame_code_decoder(const frame_code& code, input_type type,
                                       const decoder_settings& settings)
    : d_impl(std::make_unique<impl>(code, type, settings))
{
}

frame_code_decoder::frame_code_decoder(frame_code_decoder&&) noexcept = default;
frame_code_decoder& frame_code_decoder::operator=(frame_code_decoder&&) noexcept = default;
frame_code_decoder::~frame_code_decoder() = default;

std::size_t frame_code_decoder::check_frame(std::size_t symbols) const
{
    return d_impl->check_frame(symbols);
}

frame_code_decoder::outcome frame_code_decoder::decode(symbols received, std::uint8_t* bits,
                                                       const message_test& accept)
{
    return d_impl->decode(received, bits, accept);
}

frame_code_decoder::outcome frame_code_decoder::decode_soft(symbols received, float* soft_bits)
{
    return d_impl->decode_soft(received, soft_bits);
}

} // namespace gr::pscc
