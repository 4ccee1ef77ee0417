// SPDX-License-Identifier: GPL-3.0-or-later
#include "pdu_converter.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>

#include <boost/thread/thread.hpp>

#include <stdexcept>
#include <utility>

namespace gr::pscc
{
namespace
{

constexpr int poll_ms = 2;
/// A block that takes no message for this long is thought to have stopped.
constexpr int patience_ms = 10'000;

} // namespace

std::string describe(const pmt::pmt_t& value)
{
    if (pmt::is_uniform_vector(value)) {
        return fmt::format("a vector of {}-byte items", pmt::uniform_vector_itemsize(value));
    }
    if (pmt::is_pair(value) || pmt::is_vector(value) || pmt::is_tuple(value)) {
        return "a list, tuple or dictionary";
    }
    constexpr int longest = 40;
    return fmt::format("'{:.{}}'", pmt::write_string(value), longest);
}

pdu_converter::pdu_converter()
{
    message_port_register_in(d_in);
    message_port_register_out(d_out);
    set_msg_handler(d_in, [this](const pmt::pmt_t& message) { handle(message); });
    set_msg_handler(pmt::mp("system"),
                    [this](const pmt::pmt_t& message) { handle_system(message); });
}

void pdu_converter::handle(const pmt::pmt_t& message)
{
    try {
        if (!pmt::is_pair(message)) {
            throw std::invalid_argument("its type must be PDU, a pair of metadata and data, got " +
                                        describe(message));
        }
        if (!pmt::is_dict(pmt::car(message))) {
            throw std::invalid_argument("a PDU's metadata must be a dictionary, got " +
                                        describe(pmt::car(message)));
        }
        convert(pmt::car(message), pmt::cdr(message));
    } catch (const std::exception& error) {
        d_logger->error("dropped a message: {:s}", error.what());
    }
}

// The scheduler passes the end of a flowgraph down on a port of its own, where it overtakes
// messages, and a block that hears it drops those that it has not taken. So hold the end back.
void pdu_converter::handle_system(const pmt::pmt_t& message)
{
    system_handler(message);
    if (!finished()) {
        return;
    }
    while (const pmt::pmt_t waiting = delete_head_nowait(d_in)) {
        handle(waiting);
    }
    const pmt::pmt_t ports = message_ports_out();
    for (std::size_t i = 0; i < pmt::length(ports); ++i) {
        pmt::pmt_t subscribers = message_subscribers(pmt::vector_ref(ports, i));
        for (; pmt::is_pair(subscribers); subscribers = pmt::cdr(subscribers)) {
            wait_until_taken(pmt::car(subscribers));
        }
    }
}

void pdu_converter::wait_until_taken(const pmt::pmt_t& subscriber)
{
    const auto next = cast_to_block_sptr(global_block_registry.block_lookup(pmt::car(subscriber)));
    if (!next || !next->detail() || next.get() == this) {
        return;
    }
    std::size_t before = 0;
    for (int idle_ms = 0; !next->finished() && !next->detail()->done(); idle_ms += poll_ms) {
        const std::size_t waiting = next->nmsgs(pmt::cdr(subscriber));
        if (waiting == 0) {
            return;
        }
        if (std::exchange(before, waiting) != waiting) {
            idle_ms = 0;
        } else if (idle_ms >= patience_ms) {
            d_logger->warn("ends with {:d} message(s) that {:s} has not taken", waiting,
                           next->alias());
            return;
        }
        // Unlike the standard library's sleep, this lets top_block::stop() in.
        boost::this_thread::sleep(boost::posix_time::milliseconds(poll_ms));
    }
}

} // namespace gr::pscc
