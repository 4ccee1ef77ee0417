// SPDX-License-Identifier: GPL-3.0-or-later
// What the stand-ins for librtlsdr and libhackrf share. A test sets these variables:
//
//   RADIO_AIR       the file that is received over and over, or that is transmitted into
//   RADIO_LOG       a file that gets a line for each setting, and for each start and stop
//   RADIO_UNPLUG    the radio is pulled out after this many buffers
//   RADIO_OVERFLOW  after this many buffers, 200 come at once, as if the host had paused
//   RADIO_LATE_MS   librtlsdr only: the thread that reads is this late to begin
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

namespace bench
{

inline std::string text(const char* name)
{
    const char* value = std::getenv(name); // NOLINT(concurrency-mt-unsafe): nothing sets any
    return value != nullptr ? value : "";
}

/// -1 if the variable is not set.
inline long number(const char* name) { return text(name).empty() ? -1 : std::stol(text(name)); }

inline void log(const std::string& line)
{
    std::ofstream(text("RADIO_LOG"), std::ios::app) << line + '\n';
}

/// Sets the pace of a stream of buffers, each with two bytes a sample.
class usb
{
public:
    usb(double sample_rate, std::size_t bytes)
        : d_period(static_cast<double>(bytes) / 2 / sample_rate)
    {
    }

    /// Waits until the next buffer has crossed the cable. Returns false once it is unplugged.
    /// A late thread does not hurry to catch up, so a loaded machine makes no overflow of its own.
    bool next()
    {
        if (d_count == d_unplug) {
            return false;
        }
        if (!flooding()) {
            std::this_thread::sleep_for(d_period);
        }
        ++d_count;
        return true;
    }

    /// Fills a received buffer. A flood is silence, so that the test knows what was on the air.
    void receive(std::vector<std::uint8_t>& buffer, std::uint8_t silence)
    {
        std::fill(buffer.begin(), buffer.end(), silence);
        if (d_air.eof()) { // the drivers drop buffers at a start and an overflow, so go round again
            d_air.clear();
            d_air.seekg(0);
        }
        if (!flooding()) {
            // NOLINTNEXTLINE(*-reinterpret-cast)
            d_air.read(reinterpret_cast<char*>(buffer.data()), std::streamsize(buffer.size()));
        }
    }

private:
    bool flooding() const
    {
        return d_overflow >= 0 && d_count > d_overflow && d_count <= d_overflow + 200;
    }

    std::chrono::duration<double> d_period;
    std::ifstream d_air{text("RADIO_AIR"), std::ios::binary};
    long d_unplug = number("RADIO_UNPLUG");
    long d_overflow = number("RADIO_OVERFLOW");
    long d_count = 0;
};

} // namespace bench
