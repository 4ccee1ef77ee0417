// SPDX-License-Identifier: GPL-3.0-or-later
// The time that link quality takes beside decoding, called as the decoder block calls it.
// `benchmarks/blocks.py quality` builds and runs this.
#include <gnuradio/pscc/link_monitor.h>
#include <gnuradio/pscc/noise.h>
#include <gnuradio/pscc/stream_decoder.h>

#include <algorithm>
#include <chrono>
#include <iomanip>
#include <iostream>
#include <random>

using namespace gr::pscc;

namespace
{

constexpr std::size_t call_bytes = std::size_t{256} << 10;
constexpr std::size_t stream_bits = 30'000'000;

/// One call's symbols at 4 dB. Tail-biting lets them repeat as a valid stream.
std::vector<float> one_call(const code& code, input_type type)
{
    const std::size_t steps = code.steps_in(call_bytes / symbol_size(type));
    std::vector<std::uint8_t> bits(steps / code.period() * code.period() * code.k());
    std::mt19937 random(std::random_device{}());
    std::generate(bits.begin(), bits.end(), [&] { return random() & 1; });
    std::vector<std::uint8_t> sent(frame_symbols(code, mode::tailbiting, bits.size()));
    encode_frame(code, mode::tailbiting, bits.data(), bits.size(), sent.data());
    std::vector<float> soft(sent.size());
    gaussian_noise(1).transmit(sent.data(), sent.size(), noise_sigma(4, code.rate()), soft.data());
    return soft;
}

/// The median over the calls would hide the few that measure, so this is a ratio of totals.
double percent_added(const code& code, input_type type, bool thorough)
{
    const std::vector<float> soft = one_call(code, type);
    std::vector<std::int8_t> rounded(soft.size());
    std::transform(soft.begin(), soft.end(), rounded.begin(), [](float r) {
        return static_cast<std::int8_t>(std::clamp(8 * r, -127.F, 127.F));
    });
    const symbols received = type == input_type::int8 ? symbols(rounded.data(), rounded.size())
                                                      : symbols(soft.data(), soft.size());

    using clock = std::chrono::steady_clock;
    stream_decoder decoder(code, type);
    link_monitor monitor(code, type);
    monitor.set_thorough(thorough);
    std::vector<std::uint8_t> bits;
    std::chrono::duration<double> decoding{};
    std::chrono::duration<double> monitoring{};
    for (std::size_t done = 0; done < stream_bits; done += bits.size()) {
        bits.clear();
        const std::uint64_t measured = monitor.measured_bits();
        const auto start = clock::now();
        decoder.push(received, bits);
        const auto decoded = clock::now();
        monitor.add_symbols(received);
        monitor.add_bits(bits.data(), bits.size());
        if (monitor.measured_bits() != measured)
            monitor.quality();
        monitoring += clock::now() - decoded;
        decoding += decoded - start;
    }
    return 100 * monitoring / decoding;
}

} // namespace

int main()
{
    std::cout << "Time added to " << stream_bits << " bits\n" << std::fixed << std::setprecision(2);
    for (const char* text : {"1,6", "ccsds", "ccsds-3/4"}) {
        for (const char* name : {"float", "int8"}) {
            const input_type type = parse_input_type(name);
            std::cout << text << ", " << name << ": " << percent_added(code(text), type, false)
                      << " % unread, " << percent_added(code(text), type, true) << " % read\n";
        }
    }
}
