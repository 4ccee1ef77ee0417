// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/suppressor.h"

namespace gr::pscc::modem
{
namespace
{

// A smaller gain than this, 0.2 dB, is as likely to be the estimate's own noise.
constexpr double least_gain = 1.05;

} // namespace

suppressor::suppressor(int samples_per_chip)
{
    for (const int chips : {reach_chips / 16, reach_chips / 4, reach_chips}) {
        d_resolutions.emplace_back(chips, samples_per_chip);
    }
}

suppressor::result suppressor::suppress(std::vector<sample>& window, carrier_range carrier)
{
    spectrogram* best = nullptr;
    spectrogram::noise least;
    for (spectrogram& resolution : d_resolutions) {
        const spectrogram::noise noise = resolution.measure(window, carrier);
        if (noise.floor > 0 && (best == nullptr || noise.weighted < least.weighted)) {
            best = &resolution;
            least = noise;
        }
    }
    if (best == nullptr) {
        return {};
    }
    if (least.as_it_is < least_gain * least.weighted) {
        return {least.as_it_is, 1};
    }
    best->weigh(window);
    return {least.floor, least.floor / least.weighted};
}

} // namespace gr::pscc::modem
