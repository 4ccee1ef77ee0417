// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes a frame, adds noise and decodes it, with the codec alone.

#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_decoder.h>
#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <iostream>
#include <random>
#include <vector>

namespace pscc = gr::pscc;

int main()
{
    const pscc::code code(1, 6);
    const auto mode = pscc::mode::terminated;
    std::mt19937 random(1);

    std::vector<std::uint8_t> message(100);
    std::generate(message.begin(), message.end(), [&] { return random() & 1; });
    std::vector<std::uint8_t> codeword(pscc::frame_symbols(code, mode, message.size()));
    pscc::encode_frame(code, mode, message.data(), message.size(), codeword.data());

    // A soft symbol is positive for 1. Noise of twice the signal's amplitude is 9 dB Eb/N0 here.
    std::normal_distribution<float> noise(0, 2);
    std::vector<float> received(codeword.size());
    std::size_t flipped = 0;
    for (std::size_t i = 0; i < codeword.size(); ++i) {
        received[i] = (codeword[i] ? 1.0F : -1.0F) + noise(random);
        flipped += (received[i] > 0) != (codeword[i] != 0);
    }

    pscc::frame_decoder decoder(code, mode, pscc::input_type::float32);
    std::vector<std::uint8_t> decoded(message.size());
    decoder.decode({received.data(), received.size()}, decoded.data());

    const bool intact = decoded == message;
    std::cout << flipped << " of " << received.size() << " symbols arrived wrong. Decoded on "
              << pscc::vector_target() << ", the message is " << (intact ? "intact" : "damaged")
              << ".\n";
    return intact ? 0 : 1;
}
