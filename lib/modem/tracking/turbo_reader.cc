// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/turbo_reader.h"

#include "modem/format/pulse.h"

#include <algorithm>

namespace gr::pscc::modem
{
namespace
{

using version2::layout;

// The decoder's rounds between looks at the channel. Each round is a chance of 2^-32 that a burst
// beyond repair gives a wrong packet, so two attempts must stay far below 256 rounds.
constexpr std::array<int, 6> turns{3, 3, 4, 6, 8, 12};

// No frame is decoded at this E/N0 of a unit, which is -4 dB.
constexpr double hopeless_snr = 0.4;

enum class units { known, all };

/// The units from `first` up to `last`, as the section's tracker counts them. `chips` are those of
/// the whole burst, and 0 where nothing is expected.
std::vector<expected_unit> expect(const section& found, const layout& layout,
                                  const std::vector<float>& chips, units which, int first, int last)
{
    const std::size_t unit_chips = chips.size() / layout.units();
    std::vector<expected_unit> expected;
    for (int unit = first; unit < last; ++unit) {
        const int index = unit - found.first_unit();
        const float* own = &chips[index * unit_chips];
        if (layout.is_known(index) || which == units::all) {
            const bool blank = std::all_of(own, own + unit_chips, [](float x) { return x == 0; });
            expected.push_back({unit, blank ? nullptr : own});
        }
    }
    return expected;
}

void look_at_burst(section& found, const layout& layout, const std::vector<float>& chips,
                   units which)
{
    found.channel.look_at(
        expect(found, layout, chips, which, found.first_unit(), found.last_unit()));
}

/// Fits the channel to the known chips of the section, and then to ever more of the burst. Each
/// step is short enough for the fit so far to reach its ends.
void follow_outwards(section& found, const layout& layout)
{
    channel_tracker& channel = found.channel;
    const std::vector<float>& chips = layout.known_chips();
    int first = 0;
    int last = version2::patterns.at(version2::pattern_for(found.label.payload_bytes)).units();
    channel.look_at(expect(found, layout, chips, units::known, first, last));
    channel.search_carrier();
    channel.refine();
    while (first > found.first_unit() || last < found.last_unit()) {
        const int step = (last - first) / 4;
        first = std::max(first - step, found.first_unit());
        last = std::min(last + step, found.last_unit());
        channel.look_at(expect(found, layout, chips, units::known, first, last));
        channel.refine();
    }
    channel.search_echoes();
    channel.refine();
}

/// The LLR of every chip, from all the paths. The tracker must have looked at every unit.
std::vector<float> chip_llrs(const channel_tracker& channel, std::size_t unit_chips)
{
    std::vector<float> llrs;
    for (const channel_tracker::path_view& path : channel.paths()) {
        llrs.resize(path.chips.size() * unit_chips);
        for (std::size_t unit = 0; unit < path.chips.size(); ++unit) {
            const sample gain = 4.F * path.gains[unit].mean;
            for (std::size_t i = 0; i < unit_chips; ++i) {
                llrs[unit * unit_chips + i] += in_phase(path.chips[unit][i], gain);
            }
        }
    }
    return llrs;
}

} // namespace

turbo_reader::turbo_reader(const link& link, const version2::fixed_chips& fixed)
    : d_link(link), d_fixed(&fixed), d_decoder(*link.turbo())
{
}

packet turbo_reader::read(section found)
{
    const layout layout(*d_fixed, found.label.payload_bytes);
    packet result = attempt(found, layout);
    if (result.payload.empty() &&
        found.channel.reconsider_quiet_hops(found.first_unit(), found.last_unit())) {
        if (packet second = attempt(found, layout); !second.payload.empty()) {
            return second;
        }
    }
    return result;
}

packet turbo_reader::attempt(section found, const layout& layout)
{
    follow_outwards(found, layout);
    packet result = measure(found);
    if (found.channel.unit_snr() < hopeless_snr) {
        return result;
    }
    if (std::optional<std::vector<std::uint8_t>> payload = decode(found, layout)) {
        const std::vector<float> chips = version2::encode_burst(*d_link.turbo(), *payload);
        look_at_burst(found, layout, chips, units::all);
        found.channel.refine();
        result = measure(found);
        result.payload = std::move(*payload);
    }
    return result;
}

std::optional<std::vector<std::uint8_t>> turbo_reader::decode(section& found, const layout& layout)
{
    std::optional<std::vector<std::uint8_t>> payload;
    const auto crc_holds = [&payload](const std::uint8_t* bits, std::size_t count) {
        payload = version2::checked_payload(bits, count);
        return payload.has_value();
    };
    std::vector<std::uint8_t> bits(version2::frame_bits(found.label.payload_bytes));
    std::vector<float> chips = layout.known_chips();
    for (std::size_t turn = 0; turn < turns.size(); ++turn) {
        look_at_burst(found, layout, chips, units::all);
        if (turn > 0) {
            found.channel.refine();
        }
        std::vector<float> symbols = layout.gather(chip_llrs(found.channel, d_fixed->unit_chips()));
        if (turn == 0) {
            d_decoder.load_llrs(symbols.data(), symbols.size());
        } else {
            d_decoder.update_llrs(symbols.data(), symbols.size());
        }
        if (d_decoder.run(bits.data(), turns.at(turn), crc_holds).accepted) {
            return payload;
        }
        d_decoder.expected_symbols(symbols.data(), turbo_decoder::evidence::other_steps);
        layout.scatter(symbols, chips);
    }
    return std::nullopt;
}

packet turbo_reader::measure(const section& found) const
{
    const channel_tracker& channel = found.channel;
    const double baseband_rate = baseband_samples_per_chip(d_link) * d_link.chip_rate();
    const double units = found.last_unit() - found.first_unit();
    const double units_a_second = units * baseband_rate / (found.end() - found.start());
    const sweep carrier = channel.carrier();

    packet result;
    result.start = std::llround((found.start() / baseband_rate - pulse_reach / d_link.chip_rate()) *
                                d_link.sample_rate());
    result.offset_hz =
        carrier.frequency_at(found.first_unit() + (units - 1) / 2) * units_a_second / (2 * pi);
    result.drift_hz_per_s = carrier.drift * units_a_second * units_a_second / (2 * pi);
    result.ebn0_db =
        10 * std::log10(channel.unit_snr() * units / (8.0 * found.label.payload_bytes));
    return result;
}

} // namespace gr::pscc::modem
