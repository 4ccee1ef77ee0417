// SPDX-License-Identifier: GPL-3.0-or-later

// Bursts of both versions through the threaded receiver, for the sanitizers to watch.

#include <gnuradio/pscc/modulator.h>
#include <gnuradio/pscc/receiver.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <limits>
#include <random>

namespace
{

namespace pscc = gr::pscc;
using sample = std::complex<float>;
using bytes = std::vector<std::uint8_t>;

/// The bursts with an echo and a carrier offset, among noise, a keyed carrier and bad samples.
std::vector<sample> recording(const pscc::link& link, const std::vector<bytes>& payloads)
{
    std::vector<sample> sent(500);
    for (const bytes& payload : payloads) {
        const pscc::modulator burst(link, payload);
        sent.resize(sent.size() + burst.size());
        burst.write(0, burst.size(), &sent[sent.size() - burst.size()]);
    }

    std::mt19937 random(1);
    std::normal_distribution<float> noise(0, 0.3F);
    const auto tone = [](double step, std::size_t i) {
        return sample(std::polar(1.0, step * static_cast<double>(i)));
    };
    const auto late = static_cast<std::size_t>(3 * link.samples_per_chip());
    std::vector<sample> heard(sent.size());
    for (std::size_t i = late; i < sent.size(); ++i) {
        heard[i] = (sent[i] + 0.4F * sent[i - late]) *
                   tone(5 * link.max_offset_hz() / link.sample_rate(), i);
        heard[i] += sample(noise(random), noise(random));
        heard[i] += i / late % 100 < 20 ? 8.F * tone(1 / link.samples_per_chip(), i) : 0;
    }
    using limits = std::numeric_limits<float>;
    for (const float bad : {limits::quiet_NaN(), limits::infinity(), limits::max(), 1e-40F, 0.F}) {
        heard[random() % heard.size()] = bad;
        heard.insert(heard.begin(), 1000 * late, bad);
    }
    return heard;
}

bool delivers(const char* name, const pscc::link& link, const std::vector<bytes>& payloads)
{
    const std::vector<sample> samples = recording(link, payloads);
    pscc::receiver receiver(link, 3);
    std::vector<bytes> arrived;
    const auto keep = [&](const std::vector<pscc::packet>& packets) {
        for (const pscc::packet& packet : packets) {
            arrived.push_back(packet.payload);
        }
    };

    // A stream that breaks off, and then the whole of it in uneven pieces.
    receiver.push(samples.data(), samples.size() / 3);
    receiver.flush();
    for (std::size_t done = 0, count = 1; done < samples.size(); done += count) {
        count = std::min(count * 7 % 30'011, samples.size() - done);
        keep(receiver.push(&samples[done], count));
    }
    keep(receiver.flush());

    std::cout << name << ": " << arrived.size() << " of " << payloads.size() << " on "
              << receiver.threads() << " threads\n";
    return arrived == payloads;
}

} // namespace

int main()
{
    const pscc::code paper(1, 6);
    const pscc::turbo_code turbo("turbo:1,5");
    const pscc::turbo_code fast("turbo:1,3");
    const std::vector<bytes> small{{1}, bytes(12, 0xA5)};
    const std::array results{
        delivers("version 1", pscc::link(paper, 600e3, 250e3, 12e3), small),
        delivers("version 2", pscc::link(turbo, 600e3, 250e3, 12e3), small),
        delivers("several sections", pscc::link(fast, 500e3), {bytes(30, 7), bytes(200, 9)}),
        delivers("halved", pscc::link(fast, 10e6), small),
        delivers("a search wider than the signal", pscc::link(fast, 48e3, 6e3, 9e3), small),
    };
    return std::count(results.begin(), results.end(), false) == 0 ? 0 : 1;
}
