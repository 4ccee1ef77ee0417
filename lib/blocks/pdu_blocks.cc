// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/pdu_blocks.h>

#include "pdu_converter.h"
#include "pdu_layout.h"
#include "sign_watch.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/pscc/link_quality.h>

#include <map>
#include <optional>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

class pdu_encoder_impl final : public pdu_encoder, pdu_converter
{
public:
    pdu_encoder_impl(frame_code code, const pdu_layout& layout)
        : block("pscc_pdu_encoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_code(std::move(code)), d_layout(layout)
    {
    }

private:
    void convert(const pmt::pmt_t& metadata, const pmt::pmt_t& data) override
    {
        if (!pmt::is_u8vector(data)) {
            throw std::invalid_argument("a payload's type must be u8vector, got " + describe(data));
        }
        std::size_t bytes = 0;
        const std::uint8_t* payload = pmt::u8vector_elements(data, bytes);
        const std::vector<std::uint8_t> bits = d_layout.message(payload, bytes);

        std::size_t size = d_code.frame_symbols(bits.size());
        if (size > max_symbols) {
            throw std::invalid_argument(
                fmt::format("a PDU may hold {} code bits, but a payload of {} bytes needs {}",
                            max_symbols, bytes, size));
        }
        const pmt::pmt_t codeword = pmt::make_u8vector(size, 0);
        d_code.encode(bits.data(), bits.size(), pmt::u8vector_writable_elements(codeword, size));
        message_port_pub(d_out, pmt::cons(metadata, codeword));
    }

    frame_code d_code;
    pdu_layout d_layout;
};

/// What a vector holds when the user has not said.
input_type usual_type(const pmt::pmt_t& data)
{
    if (pmt::is_f32vector(data)) {
        return input_type::float32;
    }
    if (pmt::is_s8vector(data)) {
        return input_type::int8;
    }
    if (pmt::is_u8vector(data)) {
        return input_type::bits;
    }
    throw std::invalid_argument(
        "the symbols' type must be f32vector, s8vector or u8vector (hard bits), got " +
        describe(data));
}

/// A stated type of byte overrules the vector's: Tagged Stream to PDU makes all bytes unsigned.
symbols symbols_of(const pmt::pmt_t& data, std::optional<input_type> stated)
{
    const input_type usual = usual_type(data);
    const input_type type = stated.value_or(usual);
    if (symbol_size(type) != symbol_size(usual)) {
        throw std::invalid_argument(fmt::format("input_type asks for {}-byte items, got {}",
                                                symbol_size(type), describe(data)));
    }
    std::size_t bytes = 0;
    const void* items = pmt::uniform_vector_elements(data, bytes);
    if (type == input_type::bits) {
        try {
            check_bits(static_cast<const std::uint8_t*>(items), bytes);
        } catch (const std::invalid_argument& error) {
            throw std::invalid_argument(
                fmt::format("{}; soft bytes need input_type 'int8' or 'uint8'", error.what()));
        }
    }
    return {type, items, bytes / symbol_size(type)};
}

class pdu_decoder_impl final : public pdu_decoder, pdu_converter
{
public:
    pdu_decoder_impl(frame_code code, const pdu_layout& layout, const decoder_settings& settings,
                     std::optional<input_type> type)
        : block("pscc_pdu_decoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_code(std::move(code)), d_layout(layout), d_settings(settings), d_type(type)
    {
        message_port_register_out(d_fail);
        decoder_for(type.value_or(input_type::float32)); // which checks the settings
    }

private:
    void convert(const pmt::pmt_t& metadata, const pmt::pmt_t& data) override
    {
        const symbols received = symbols_of(data, d_type);
        frame_code_decoder& decoder = decoder_for(received.type());
        const std::size_t count = decoder.check_frame(received.size());
        d_layout.check_length(count);
        d_signs.check(received, count / static_cast<std::size_t>(d_code.k()), *d_logger);

        message_test crc;
        if (d_layout.has_crc()) {
            crc = [this](const std::uint8_t* bits, std::size_t size) {
                return d_layout.passes_crc(bits, size);
            };
        }
        std::vector<std::uint8_t> bits(count);
        const frame_code_decoder::outcome outcome = decoder.decode(received, bits.data(), crc);

        pmt::pmt_t extended = metadata;
        const auto add = [&extended](const char* key, const pmt::pmt_t& value) {
            extended = pmt::dict_add(extended, pmt::mp(key), value);
        };
        add("distance", pmt::from_double(outcome.distance));
        add("ebn0_db", pmt::from_double(ebn0_db(received, bits)));
        if (d_layout.has_crc()) {
            add("tries", pmt::from_long(static_cast<long>(outcome.tests)));
        }
        if (d_code.mode() == mode::tailbiting) {
            add("proven", pmt::from_bool(outcome.proven));
        }
        if (d_code.turbo() != nullptr) {
            add("rounds", pmt::from_long(outcome.rounds));
            add("converged", pmt::from_bool(outcome.converged));
        }
        const std::vector<std::uint8_t> payload = d_layout.payload(bits.data(), count);
        message_port_pub(outcome.accepted ? d_out : d_fail,
                         pmt::cons(extended, pmt::init_u8vector(payload.size(), payload)));
    }

    frame_code_decoder& decoder_for(input_type type)
    {
        return d_decoders.try_emplace(type, d_code, type, d_settings).first->second;
    }

    double ebn0_db(symbols received, const std::vector<std::uint8_t>& bits) const
    {
        std::vector<std::uint8_t> codeword(received.size());
        d_code.encode(bits.data(), bits.size(), codeword.data());
        link_quality quality;
        quality.add(received, codeword.data());
        return quality.ebn0_db(d_code.rate());
    }

    frame_code d_code;
    pdu_layout d_layout;
    decoder_settings d_settings;
    std::optional<input_type> d_type;
    std::map<input_type, frame_code_decoder> d_decoders;
    sign_watch d_signs;
    pmt::pmt_t d_fail = pmt::mp("fail");
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const code& code, const std::string& mode,
                                    const std::string& crc)
{
    return make(frame_code(code, parse_frame_mode(mode)), crc);
}

pdu_encoder::sptr pdu_encoder::make(const frame_code& code, const std::string& crc)
{
    return gnuradio::make_block_sptr<pdu_encoder_impl>(code, pdu_layout(code.k(), crc));
}

pdu_decoder::sptr pdu_decoder::make(const code& code, const std::string& mode,
                                    const std::string& crc, int paths,
                                    const std::string& input_type)
{
    return make(frame_code(code, parse_frame_mode(mode)), crc, paths, input_type);
}

pdu_decoder::sptr pdu_decoder::make(const frame_code& code, const std::string& crc, int paths,
                                    const std::string& input_type)
{
    if (paths < 1) {
        throw std::invalid_argument(fmt::format("paths must be at least 1, got {}", paths));
    }
    decoder_settings settings;
    settings.max_paths = static_cast<std::size_t>(paths);
    const auto type =
        input_type == "auto" ? std::nullopt : std::optional(parse_input_type(input_type));
    return gnuradio::make_block_sptr<pdu_decoder_impl>(code, pdu_layout(code.k(), crc), settings,
                                                       type);
}

} // namespace gr::pscc
