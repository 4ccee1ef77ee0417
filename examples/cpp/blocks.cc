// SPDX-License-Identifier: GPL-3.0-or-later
// A flowgraph in C++: bits go through the encoder, a noisy channel and the decoder.

#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/pscc/awgn_channel.h>
#include <gnuradio/pscc/ber_counter.h>
#include <gnuradio/pscc/decoder.h>
#include <gnuradio/pscc/encoder.h>
#include <gnuradio/top_block.h>

#include <algorithm>
#include <iostream>
#include <random>
#include <vector>

namespace pscc = gr::pscc;

int main()
{
    const pscc::code code(1, 6);
    const double ebn0_db = 2;

    std::mt19937 random(1);
    std::vector<std::uint8_t> message(1'000'000);
    std::generate(message.begin(), message.end(), [&] { return random() & 1; });

    const auto source = gr::blocks::vector_source_b::make(message);
    const auto encoder = pscc::encoder::make(code);
    const auto channel = pscc::awgn_channel::make(ebn0_db, code.rate());
    const auto decoder = pscc::decoder::make(code);
    const auto counter = pscc::ber_counter::make();

    const auto flowgraph = gr::make_top_block("link");
    flowgraph->connect(source, 0, encoder, 0);
    flowgraph->connect(encoder, 0, channel, 0);
    flowgraph->connect(channel, 0, decoder, 0);
    flowgraph->connect(source, 0, counter, 0);
    flowgraph->connect(decoder, 0, counter, 1);
    flowgraph->run();

    std::cout << counter->errors() << " of " << counter->bits() << " bits are wrong at " << ebn0_db
              << " dB.\n";
    // About one in a thousand is what this code gives here.
    return counter->bits() == message.size() && counter->rate() < 2e-3 ? 0 : 1;
}
