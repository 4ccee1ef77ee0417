// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for librtlsdr 0.6 with one R820T dongle, beneath the real SoapyRTLSDR. See bench.h.
//
// It keeps the library's faults: a cancel that comes before the reading has begun is dropped, a
// frequency that the tuner cannot reach is no error, and an unplugged dongle just ends the reading.

#include "bench.h"

#include <rtl-sdr.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstring>

struct rtlsdr_dev {
    enum { inactive, running, cancelling };
    std::atomic<int> status = inactive;
    std::atomic<bool> lost = false;
    std::uint32_t rate = 2'048'000;
    std::uint32_t frequency = 0;
    int direct_sampling = 0;
    int gain = 0;
    int ppm = 0;
};

namespace
{

rtlsdr_dev dongle; // NOLINT(*-avoid-non-const-global-variables)

int set(const std::string& name, long value)
{
    if (dongle.lost) {
        return -1;
    }
    bench::log(name + ' ' + std::to_string(value));
    return 0;
}

} // namespace

// NOLINTBEGIN(readability-named-parameter, readability-inconsistent-declaration-parameter-name)
uint32_t rtlsdr_get_device_count() { return bench::text("RADIO_AIR").empty() ? 0 : 1; }
const char* rtlsdr_get_device_name(uint32_t) { return "Generic RTL2832U OEM"; }
int rtlsdr_get_index_by_serial(const char*) { return 0; }
rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*) { return RTLSDR_TUNER_R820T; }

int rtlsdr_get_device_usb_strings(uint32_t, char* maker, char* product, char* serial)
{
    for (char* text : {maker, product, serial}) {
        std::memcpy(text, "0001", sizeof "0001");
    }
    return 0;
}

int rtlsdr_open(rtlsdr_dev_t** device, uint32_t)
{
    *device = &dongle;
    return 0;
}

int rtlsdr_close(rtlsdr_dev_t* device)
{
    while (!device->lost && device->status != rtlsdr_dev::inactive) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return 0;
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t* device, uint32_t rate)
{
    if (rate <= 225'000 || rate > 3'200'000 || (rate > 300'000 && rate <= 900'000)) {
        return -EINVAL;
    }
    // The divider of the 28.8 MHz clock has 22 bits of fraction, of which the last two are zero.
    const double clock = 28.8e6 * (1 << 22);
    const std::uint32_t divider = static_cast<std::uint32_t>(clock / rate) & ~3U;
    device->rate = static_cast<std::uint32_t>(clock / divider);
    return set("rate", device->rate);
}

int rtlsdr_set_center_freq(rtlsdr_dev_t* device, uint32_t frequency)
{
    device->frequency = frequency;
    const bool locked = device->direct_sampling != 0 || frequency >= 24'000'000;
    return set(locked ? "frequency" : "unlocked", frequency);
}

int rtlsdr_set_direct_sampling(rtlsdr_dev_t* device, int input)
{
    return set("direct_sampling", device->direct_sampling = input);
}

int rtlsdr_set_freq_correction(rtlsdr_dev_t* device, int ppm)
{
    return ppm == device->ppm ? -2 : set("ppm", device->ppm = ppm);
}

int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* gains)
{
    const std::array tenths{0, 297, 496}; // the lowest, one of the others, and the highest
    if (gains != nullptr) {
        std::copy(tenths.begin(), tenths.end(), gains);
    }
    return tenths.size();
}

int rtlsdr_set_tuner_gain(rtlsdr_dev_t* device, int gain)
{
    return set("gain", device->gain = gain);
}
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t*, int manual) { return set("manual_gain", manual); }
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t*, int, int gain) { return set("if_gain", gain); }
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t*, uint32_t width) { return set("bandwidth", width); }
int rtlsdr_set_agc_mode(rtlsdr_dev_t*, int on) { return set("agc", on); }
int rtlsdr_set_bias_tee(rtlsdr_dev_t*, int on) { return set("bias_tee", on); }
int rtlsdr_set_testmode(rtlsdr_dev_t*, int on) { return set("test_mode", on); }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t*, int) { return -2; } // not with this tuner
int rtlsdr_reset_buffer(rtlsdr_dev_t*) { return 0; }
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t* device) { return device->rate; }
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t* device) { return device->frequency; }
int rtlsdr_get_freq_correction(rtlsdr_dev_t* device) { return device->ppm; }
int rtlsdr_get_tuner_gain(rtlsdr_dev_t* device) { return device->gain; }

int rtlsdr_read_async(rtlsdr_dev_t* device, rtlsdr_read_async_cb_t deliver, void* context, uint32_t,
                      uint32_t bytes)
{
    bench::log("thread");
    std::this_thread::sleep_for(std::chrono::milliseconds(bench::number("RADIO_LATE_MS")));
    if (device->status != rtlsdr_dev::inactive) {
        return -2;
    }
    device->status = rtlsdr_dev::running;
    bench::log("start");
    std::vector<std::uint8_t> buffer(bytes > 0 && bytes % 512 == 0 ? bytes : 262'144);
    bench::usb cable(device->rate, buffer.size());
    while (device->status == rtlsdr_dev::running && !(device->lost = !cable.next())) {
        cable.receive(buffer, 127);
        deliver(buffer.data(), buffer.size(), context);
    }
    bench::log(device->lost ? "unplugged" : "stop");
    device->status = rtlsdr_dev::inactive;
    return 0;
}

int rtlsdr_cancel_async(rtlsdr_dev_t* device)
{
    int expected = rtlsdr_dev::running;
    return device->status.compare_exchange_strong(expected, rtlsdr_dev::cancelling) ? 0 : -2;
}
// NOLINTEND(readability-named-parameter, readability-inconsistent-declaration-parameter-name)
