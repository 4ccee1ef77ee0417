// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/pdu_blocks.h>

#include <gnuradio/io_signature.h>
#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_decoder.h>
#include <gnuradio/pscc/link_quality.h>

#include <map>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

constexpr std::size_t byte_bits = 8;

const code& check_pdu_code(const code& code)
{
    if (code.k() > static_cast<int>(byte_bits)) {
        throw std::invalid_argument(fmt::format(
            "k must be at most 8 for PDUs, so that a frame's length tells its payload's, got {}",
            code.k()));
    }
    return code;
}

/// The message bits of a payload's frame. Throws std::invalid_argument for a bad length.
std::size_t padded_bits(const code& code, std::size_t bytes)
{
    if (bytes < 1 || bytes > max_pdu_bytes) {
        throw std::invalid_argument(fmt::format(
            "a payload must have a length of 1 to {} bytes, got {}", max_pdu_bytes, bytes));
    }
    const auto k = static_cast<std::size_t>(code.k());
    return (bytes * byte_bits + k - 1) / k * k;
}

/// A few words on a value of the wrong type, however large it is.
std::string describe(const pmt::pmt_t& value)
{
    if (pmt::is_uniform_vector(value)) {
        return fmt::format("a vector of {}-byte items", pmt::uniform_vector_itemsize(value));
    }
    if (pmt::is_pair(value) || pmt::is_vector(value) || pmt::is_tuple(value)) {
        return "a list, tuple or dictionary";
    }
    constexpr int longest = 40;
    return fmt::format("'{:.{}}'", pmt::write_string(value), longest);
}

/// A block that answers each PDU on "in" with one on "out", or logs why it cannot.
class pdu_converter : virtual public gr::block
{
protected:
    pdu_converter()
    {
        const pmt::pmt_t in = pmt::mp("in");
        message_port_register_in(in);
        message_port_register_out(d_out);
        set_msg_handler(in, [this](const pmt::pmt_t& message) { handle(message); });
    }

    /// Returns the new PDU, or throws.
    virtual pmt::pmt_t convert(const pmt::pmt_t& metadata, const pmt::pmt_t& data) = 0;

private:
    void handle(const pmt::pmt_t& message)
    {
        try {
            if (!pmt::is_pair(message)) {
                throw std::invalid_argument(
                    "its type must be PDU, a pair of metadata and data, got " + describe(message));
            }
            if (!pmt::is_dict(pmt::car(message))) {
                throw std::invalid_argument("a PDU's metadata must be a dictionary, got " +
                                            describe(pmt::car(message)));
            }
            message_port_pub(d_out, convert(pmt::car(message), pmt::cdr(message)));
        } catch (const std::exception& error) {
            d_logger->error("dropped a message: {:s}", error.what());
        }
    }

    pmt::pmt_t d_out = pmt::mp("out");
};

class pdu_encoder_impl final : public pdu_encoder, pdu_converter
{
public:
    pdu_encoder_impl(const code& code, mode mode)
        : block("pscc_pdu_encoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_code(code), d_mode(mode)
    {
    }

private:
    pmt::pmt_t convert(const pmt::pmt_t& metadata, const pmt::pmt_t& data) override
    {
        if (!pmt::is_u8vector(data)) {
            throw std::invalid_argument("a payload's type must be u8vector, got " + describe(data));
        }
        std::size_t bytes = 0;
        const std::uint8_t* payload = pmt::u8vector_elements(data, bytes);
        std::vector<std::uint8_t> bits(padded_bits(d_code, bytes));
        for (std::size_t i = 0; i < bytes * byte_bits; ++i) {
            bits[i] = (payload[i / byte_bits] >> (byte_bits - 1 - i % byte_bits)) & 1;
        }

        std::size_t size = frame_symbols(d_code, d_mode, bits.size());
        if (size > max_symbols) {
            throw std::invalid_argument(
                fmt::format("a PDU may hold {} code bits, but a payload of {} bytes needs {}",
                            max_symbols, bytes, size));
        }
        const pmt::pmt_t codeword = pmt::make_u8vector(size, 0);
        encode_frame(d_code, d_mode, bits.data(), bits.size(),
                     pmt::u8vector_writable_elements(codeword, size));
        return pmt::cons(metadata, codeword);
    }

    code d_code;
    mode d_mode;
};

symbols symbols_of(const pmt::pmt_t& data)
{
    std::size_t size = 0;
    if (pmt::is_f32vector(data)) {
        const float* soft = pmt::f32vector_elements(data, size);
        return {soft, size};
    }
    if (pmt::is_s8vector(data)) {
        const std::int8_t* soft = pmt::s8vector_elements(data, size);
        return {soft, size};
    }
    if (pmt::is_u8vector(data)) {
        const std::uint8_t* bits = pmt::u8vector_elements(data, size);
        check_bits(bits, size);
        return {bits, size};
    }
    throw std::invalid_argument(
        "the symbols' type must be f32vector, s8vector or u8vector (hard bits), got " +
        describe(data));
}

class pdu_decoder_impl final : public pdu_decoder, pdu_converter
{
public:
    pdu_decoder_impl(const code& code, mode mode)
        : block("pscc_pdu_decoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_code(code), d_mode(mode)
    {
        for (const input_type type : {input_type::float32, input_type::int8, input_type::bits}) {
            d_decoders.try_emplace(type, code, mode, type);
        }
    }

private:
    pmt::pmt_t convert(const pmt::pmt_t& metadata, const pmt::pmt_t& data) override
    {
        const symbols received = symbols_of(data);
        frame_decoder& decoder = d_decoders.at(received.type());
        const std::size_t count = decoder.check_frame(received.size());
        std::vector<std::uint8_t> payload(count / byte_bits);
        if (count % byte_bits >= static_cast<std::size_t>(d_code.k())) {
            throw std::invalid_argument(fmt::format(
                "a frame's length must be that of whole bytes, got {} symbols, which carry {} bits",
                received.size(), count));
        }

        std::vector<std::uint8_t> bits(padded_bits(d_code, payload.size()));
        const double distance = decoder.decode(received, bits.data());
        for (std::size_t i = 0; i < payload.size() * byte_bits; ++i) {
            payload[i / byte_bits] |= bits[i] << (byte_bits - 1 - i % byte_bits);
        }

        pmt::pmt_t extended = pmt::dict_add(metadata, d_distance_key, pmt::from_double(distance));
        extended = pmt::dict_add(extended, d_ebn0_key, pmt::from_double(ebn0_db(received, bits)));
        return pmt::cons(extended, pmt::init_u8vector(payload.size(), payload));
    }

    double ebn0_db(symbols received, const std::vector<std::uint8_t>& bits) const
    {
        std::vector<std::uint8_t> codeword(received.size());
        encode_frame(d_code, d_mode, bits.data(), bits.size(), codeword.data());
        link_quality quality;
        quality.add(received, codeword.data());
        return quality.ebn0_db(d_code);
    }

    code d_code;
    mode d_mode;
    std::map<input_type, frame_decoder> d_decoders;
    pmt::pmt_t d_distance_key = pmt::mp("distance");
    pmt::pmt_t d_ebn0_key = pmt::mp("ebn0_db");
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const code& code, const std::string& mode)
{
    return gnuradio::make_block_sptr<pdu_encoder_impl>(check_pdu_code(code),
                                                       parse_frame_mode(mode));
}

pdu_decoder::sptr pdu_decoder::make(const code& code, const std::string& mode)
{
    return gnuradio::make_block_sptr<pdu_decoder_impl>(check_pdu_code(code),
                                                       parse_frame_mode(mode));
}

} // namespace gr::pscc
