// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/receiver.h>

#include "modem/reception.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::pscc
{
namespace
{

constexpr std::size_t piece_samples = 16384;    // taken in at a time, so that buffers stay small
constexpr double max_offset_in_chip_rates = 64; // buffers grow with it

std::unique_ptr<modem::reception> make_reception(const link& link, int max_threads)
{
    if (max_threads < 0) {
        throw std::invalid_argument("threads must be at least 0, got " +
                                    std::to_string(max_threads));
    }
    if (link.max_offset_hz() > max_offset_in_chip_rates * link.chip_rate()) {
        std::ostringstream message;
        message << "max_offset_hz must be at most " << max_offset_in_chip_rates
                << " times chip_rate, got " << link.max_offset_hz() << " and " << link.chip_rate();
        throw std::invalid_argument(message.str());
    }
    return link.turbo() ? modem::receive_version2(link, max_threads)
                        : modem::receive_version1(link, max_threads);
}

} // namespace

class receiver::impl
{
public:
    pscc::link link;
    std::unique_ptr<modem::reception> reception;
    modem::baseband baseband{link};
    modem::logbook log{link};
};

receiver::receiver(const link& link, int max_threads)
    : d_impl(std::make_unique<impl>(impl{link, make_reception(link, max_threads)}))
{
}

receiver::receiver(const link& link) : receiver(link, 0) {}
receiver::receiver(receiver&&) noexcept = default;
receiver& receiver::operator=(receiver&&) noexcept = default;
receiver::~receiver() = default;

std::vector<packet> receiver::push(const std::complex<float>* samples, std::size_t count)
{
    modem::baseband& baseband = d_impl->baseband;
    for (std::size_t done = 0; done < count; done += piece_samples) {
        baseband.push(samples + done, std::min(piece_samples, count - done));
        baseband.forget(d_impl->reception->advance(baseband, d_impl->log));
    }
    return d_impl->log.take_packets();
}

std::vector<packet> receiver::flush()
{
    d_impl->baseband.finish();
    d_impl->reception->finish(d_impl->baseband, d_impl->log);
    d_impl->baseband = modem::baseband(d_impl->link);
    d_impl->log.restart();
    return d_impl->log.take_packets();
}

heard receiver::heard() const { return d_impl->log.record(); }
std::uint64_t receiver::failed_bursts() const { return d_impl->log.record().failed_bursts; }
int receiver::threads() const { return d_impl->reception->threads(); }

} // namespace gr::pscc
