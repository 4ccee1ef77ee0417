// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/pscc/quality_window.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <mutex>

namespace gr::pscc
{

/// Shows a block's link quality to other threads, and on the block's message ports.
class quality_ports
{
public:
    /// `block` must outlive this. `rate` is in bits a symbol.
    quality_ports(basic_block& block, double rate, bool locked)
        : d_block(block), d_rate(rate), d_locked(locked)
    {
    }

    /// The names of the ports, which the block has to register.
    const std::array<pmt::pmt_t, 4>& names() const { return d_names; }

    /// For any thread.
    link_quality quality() const
    {
        d_asked = true;
        const std::lock_guard<std::mutex> guard(d_mutex);
        return d_quality;
    }
    bool locked() const { return d_locked; }

    /// Whether a port is connected or quality() has been called.
    bool in_use() const { return d_connected || d_asked; }

    void restart(bool locked)
    {
        d_connected = std::any_of(d_names.begin(), d_names.end(), [&](const pmt::pmt_t& name) {
            return !pmt::is_null(d_block.message_subscribers(name));
        });
        d_locked = locked;
        d_early_reports = max_early_reports;
        d_reported_at = clock::now();
        d_reported_bits = 0;
        store({});
    }

    /// Takes the window's latest figures, and reports them if it is time.
    void update(const quality_window& window)
    {
        if (window.measured_bits() != d_stored_bits)
            store(window);
        if (!d_connected)
            return;
        if (d_early_reports > 0 &&
            window.measured_bits() >= d_reported_bits + quality_window::window_bits)
            --d_early_reports;
        else if (clock::now() - d_reported_at < interval)
            return;
        report(window);
    }

    void set_locked(bool locked, const quality_window& window)
    {
        d_locked = locked;
        report(window);
    }

    /// Takes the window's latest figures, and reports them now.
    void report(const quality_window& window)
    {
        const link_quality latest = store(window);
        if (!d_connected)
            return;
        d_reported_at = clock::now();
        d_reported_bits = window.measured_bits();

        pmt::pmt_t all = pmt::make_dict();
        const auto publish = [&](port which, const pmt::pmt_t& value) {
            all = pmt::dict_add(all, d_names[which], value);
            d_block.message_port_pub(d_names[which], pmt::cons(d_names[which], value));
        };
        publish(locked_port, pmt::from_bool(d_locked));
        if (latest.size() > 0) {
            publish(error_rate_port, pmt::from_double(latest.symbol_error_rate()));
            publish(ebn0_port, pmt::from_double(latest.ebn0_db(d_rate)));
        }
        d_block.message_port_pub(d_names[quality_port], all);
    }

private:
    using clock = std::chrono::steady_clock;
    enum port { quality_port, error_rate_port, ebn0_port, locked_port };

    // Reports go by the clock, since a fast link would flood a display if they went by the bits.
    // The first few windows are all reported, so that a brief simulation leaves a trace too.
    static constexpr std::chrono::milliseconds interval{100};
    static constexpr int max_early_reports = 100;

    link_quality store(const quality_window& window)
    {
        d_stored_bits = window.measured_bits();
        const link_quality latest = window.quality();
        const std::lock_guard<std::mutex> guard(d_mutex);
        return d_quality = latest;
    }

    basic_block& d_block;
    const double d_rate;
    const std::array<pmt::pmt_t, 4> d_names{pmt::mp("quality"), pmt::mp("symbol_error_rate"),
                                            pmt::mp("ebn0_db"), pmt::mp("locked")};

    mutable std::mutex d_mutex;
    link_quality d_quality;
    std::atomic<bool> d_locked;
    mutable std::atomic<bool> d_asked = false;

    bool d_connected = false;
    int d_early_reports = 0;
    clock::time_point d_reported_at;
    std::uint64_t d_reported_bits = 0;
    std::uint64_t d_stored_bits = 0;
};

} // namespace gr::pscc
