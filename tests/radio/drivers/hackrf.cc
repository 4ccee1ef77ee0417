// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for libhackrf 2022.09 with one HackRF One, beneath the real SoapyHackRF. See bench.h.
//
// It keeps the library's faults: samples move only in whole buffers, four are on their way at a
// time, stopping discards those, and an unplugged radio just ends the callbacks.

#include "bench.h"

#include <libhackrf/hackrf.h>

#include <array>
#include <atomic>
#include <cstring>

struct hackrf_device {
    std::atomic<bool> streaming = false;
    std::atomic<bool> lost = false;
    double rate = 10e6;
    std::array<std::vector<std::uint8_t>, 4> transfers;
    std::thread thread;
};

namespace
{

constexpr int buffer_bytes = 262'144;

int set(const hackrf_device* device, const std::string& name, std::uint64_t value)
{
    if (device->lost) {
        return HACKRF_ERROR_LIBUSB;
    }
    bench::log(name + ' ' + std::to_string(value));
    return HACKRF_SUCCESS;
}

int start(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context, bool transmit)
{
    if (device->lost || device->thread.joinable()) {
        return device->lost ? HACKRF_ERROR_LIBUSB : HACKRF_ERROR_BUSY;
    }
    const auto call = [=](std::vector<std::uint8_t>& buffer) {
        hackrf_transfer transfer{device,       buffer.data(), buffer_bytes,
                                 buffer_bytes, context,       context};
        return callback(&transfer) == 0;
    };
    for (auto& buffer : device->transfers) {
        buffer.resize(buffer_bytes);
        if (transmit) {
            call(buffer);
        }
    }
    device->streaming = true;
    bench::log("start");
    device->thread = std::thread([=] {
        std::ofstream air(transmit ? bench::text("RADIO_AIR") : "", std::ios::binary);
        bench::usb cable(device->rate, buffer_bytes);
        for (std::size_t i = 0; !(device->lost = !cable.next()) && device->streaming; ++i) {
            auto& buffer = device->transfers.at(i % device->transfers.size());
            if (transmit) {
                // NOLINTNEXTLINE(*-reinterpret-cast)
                air.write(reinterpret_cast<const char*>(buffer.data()), buffer_bytes).flush();
            } else {
                cable.receive(buffer, 0);
            }
            if (!call(buffer)) {
                break;
            }
        }
        device->streaming = false;
        bench::log(device->lost ? "unplugged" : "stop");
    });
    return HACKRF_SUCCESS;
}

int stop(hackrf_device* device)
{
    device->streaming = false;
    if (!device->thread.joinable()) {
        return HACKRF_ERROR_OTHER;
    }
    device->thread.join();
    return device->lost ? HACKRF_ERROR_LIBUSB : HACKRF_SUCCESS;
}

} // namespace

// NOLINTBEGIN(readability-named-parameter, readability-inconsistent-declaration-parameter-name)
// NOLINTBEGIN(*-owning-memory): the interface is C's
int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }
const char* hackrf_error_name(hackrf_error) { return "USB error"; }
const char* hackrf_board_id_name(hackrf_board_id) { return "HackRF One"; }

hackrf_device_list_t* hackrf_device_list()
{
    auto* list = new hackrf_device_list_t{};
    list->devicecount = bench::text("RADIO_AIR").empty() ? 0 : 1;
    return list;
}

void hackrf_device_list_free(hackrf_device_list_t* list) { delete list; }

int hackrf_open_by_serial(const char*, hackrf_device** device)
{
    *device = new hackrf_device;
    return HACKRF_SUCCESS;
}

int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** device)
{
    return hackrf_open_by_serial(nullptr, device);
}

int hackrf_close(hackrf_device* device)
{
    stop(device);
    delete device;
    return HACKRF_SUCCESS;
}

int hackrf_board_id_read(hackrf_device*, uint8_t* value)
{
    *value = 2;
    return HACKRF_SUCCESS;
}

int hackrf_version_string_read(hackrf_device*, char* version, uint8_t)
{
    std::memcpy(version, "2022.09.1", sizeof "2022.09.1");
    return HACKRF_SUCCESS;
}

int hackrf_board_partid_serialno_read(hackrf_device*, read_partid_serialno_t* numbers)
{
    *numbers = {{1, 2}, {0, 0, 3, 4}};
    return HACKRF_SUCCESS;
}

int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value)
{
    *value = 0x51; // the clock is the radio's own
    return HACKRF_SUCCESS;
}

int hackrf_set_sample_rate(hackrf_device* device, double rate)
{
    return set(device, "rate", static_cast<std::uint64_t>(device->rate = rate));
}

int hackrf_set_freq(hackrf_device* device, uint64_t hertz)
{
    return set(device, "frequency", hertz);
}
int hackrf_set_amp_enable(hackrf_device* device, uint8_t on) { return set(device, "amp", on); }
int hackrf_set_antenna_enable(hackrf_device* device, uint8_t on) { return set(device, "bias", on); }

int hackrf_set_lna_gain(hackrf_device* device, uint32_t gain)
{
    return gain > 40 ? HACKRF_ERROR_INVALID_PARAM : set(device, "lna_gain", gain & ~7U);
}

int hackrf_set_vga_gain(hackrf_device* device, uint32_t gain)
{
    return gain > 62 ? HACKRF_ERROR_INVALID_PARAM : set(device, "vga_gain", gain & ~1U);
}

int hackrf_set_txvga_gain(hackrf_device* device, uint32_t gain)
{
    return gain > 47 ? HACKRF_ERROR_INVALID_PARAM : set(device, "txvga_gain", gain);
}

int hackrf_set_baseband_filter_bandwidth(hackrf_device* device, uint32_t hertz)
{
    return set(device, "bandwidth", hertz);
}

// The filter is not simulated, so any width will do that is not below its narrowest.
uint32_t hackrf_compute_baseband_filter_bw(uint32_t hertz) { return std::max(hertz, 1'750'000U); }

uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t hertz)
{
    return hackrf_compute_baseband_filter_bw(hertz);
}

int hackrf_start_rx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    return start(device, callback, context, false);
}

int hackrf_start_tx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    return start(device, callback, context, true);
}

int hackrf_stop_rx(hackrf_device* device) { return stop(device); }
int hackrf_stop_tx(hackrf_device* device) { return stop(device); }

int hackrf_is_streaming(hackrf_device* device)
{
    return device->streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}
// NOLINTEND(*-owning-memory)
// NOLINTEND(readability-named-parameter, readability-inconsistent-declaration-parameter-name)
