// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/burst_blocks.h>

#include "input_end.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/pscc/modulator.h>
#include <gnuradio/pscc/receiver.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <optional>

namespace gr::pscc
{
namespace
{

io_signature::sptr no_stream() { return io_signature::make(0, 0, 0); }
io_signature::sptr complex_stream() { return io_signature::make(1, 1, sizeof(gr_complex)); }

class burst_tx_impl final : public burst_tx
{
public:
    burst_tx_impl(const link& link, const std::string& length_tag, bool continuous)
        : block("pscc_burst_tx", no_stream(), complex_stream()), d_link(link),
          d_length_key(length_tag.empty() ? pmt::PMT_NIL : pmt::mp(length_tag)),
          d_continuous(continuous)
    {
        // Without a handler, the scheduler would drop all but 100 of the waiting messages.
        message_port_register_in(d_in);
        set_msg_handler(d_in, [this](const pmt::pmt_t& message) { enqueue(message); });
    }

    std::uint64_t refused_packets() const override { return d_refused; }

    /// A burst that was interrupted is sent again, whole.
    bool start() override
    {
        d_sent = 0;
        return true;
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& /*input_items*/,
                     gr_vector_void_star& output_items) override
    {
        // The sender's last message may have come in just ahead of its word that it is done.
        const bool last = finished();
        while (const pmt::pmt_t message = delete_head_nowait(d_in)) {
            enqueue(message);
        }
        auto* out = static_cast<gr_complex*>(output_items[0]);
        if (d_waiting.empty()) {
            const int silence = d_continuous && !last ? noutput_items : 0;
            std::fill_n(out, silence, 0);
            return silence;
        }
        if (d_sent == 0) {
            begin_burst();
        }
        const std::size_t count = std::min<std::size_t>(noutput_items, d_burst->size() - d_sent);
        d_burst->write(d_sent, count, out);
        d_sent += count;
        if (d_sent == d_burst->size()) {
            tag(count - 1, pmt::mp("tx_eob"), pmt::PMT_T);
            d_waiting.pop_front();
            d_sent = 0;
        }
        return static_cast<int>(count);
    }

private:
    struct request {
        std::vector<std::uint8_t> payload;
        pmt::pmt_t time; // or PMT_NIL
    };

    void enqueue(const pmt::pmt_t& message)
    {
        try {
            if (!pmt::is_pair(message) || !pmt::is_dict(pmt::car(message)) ||
                !pmt::is_u8vector(pmt::cdr(message))) {
                throw std::invalid_argument(
                    "its type must be PDU, a pair of a dictionary and a u8vector");
            }
            d_link.burst_samples(pmt::length(pmt::cdr(message))); // checks the length
            if (d_waiting.size() == max_waiting) {
                refuse();
                return;
            }
            d_waiting.push_back({pmt::u8vector_elements(pmt::cdr(message)),
                                 pmt::dict_ref(pmt::car(message), d_time_key, pmt::PMT_NIL)});
        } catch (const std::exception& error) {
            d_logger->error("dropped a message: {:s}", error.what());
        }
    }

    /// A source that never pauses would flood the log, so the lines come ever more rarely.
    void refuse()
    {
        const std::uint64_t count = ++d_refused;
        if ((count & (count - 1)) == 0) {
            d_logger->warn("refused a packet, {:d} so far: {:d} are waiting to be sent", count,
                           max_waiting);
        }
    }

    void begin_burst()
    {
        const request& next = d_waiting.front();
        d_burst.emplace(d_link, next.payload);
        tag(0, pmt::mp("tx_sob"), pmt::PMT_T);
        if (!pmt::is_null(d_length_key)) {
            tag(0, d_length_key, pmt::from_long(static_cast<long>(d_burst->size())));
        }
        if (!pmt::is_null(next.time)) {
            tag(0, d_time_key, next.time);
        }
    }

    void tag(std::size_t index, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        if (!d_continuous) { // a UHD sink would stop at each "tx_eob"
            add_item_tag(0, nitems_written(0) + index, key, value, alias_pmt());
        }
    }

    const link d_link;
    const pmt::pmt_t d_length_key; // or PMT_NIL
    const bool d_continuous;
    const pmt::pmt_t d_time_key = pmt::mp("tx_time");
    const pmt::pmt_t d_in = pmt::mp("in");
    std::deque<request> d_waiting; // the first is being sent
    std::optional<modulator> d_burst;
    std::size_t d_sent = 0;
    std::atomic<std::uint64_t> d_refused = 0;
};

/// The scheduler retires a sink whose input is finished and empty without calling it again, and
/// stop() comes after the blocks downstream have been told to end. So this one leaves the last
/// sample that it has seen in the buffer, which earns it one more call when the stream ends.
class burst_rx_impl final : public burst_rx
{
public:
    burst_rx_impl(const link& link, int max_threads)
        : block("pscc_burst_rx", complex_stream(), no_stream()), d_link(link),
          d_max_threads(max_threads), d_receiver(link, max_threads)
    {
        message_port_register_out(d_out);
    }

    std::uint64_t failed_bursts() const override { return d_failed_bursts; }

    bool start() override
    {
        if (d_origin) {
            d_receiver = receiver(d_link, d_max_threads);
        }
        d_origin.reset();
        d_seen = 0;
        d_failed_bursts = 0;
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required) override
    {
        ninput_items_required[0] = input_ends_after(*this, d_seen) ? 1 : d_seen + 1;
    }

    int general_work(int /*noutput_items*/, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const int available = ninput_items[0];
        if (!d_origin) {
            d_origin = nitems_read(0);
        }
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        publish(d_receiver.push(in + d_seen, available - d_seen));
        const bool ended = input_ends_after(*this, available);
        if (ended) {
            publish(d_receiver.flush());
        }
        d_seen = ended ? 0 : 1;
        consume_each(available - d_seen);
        return ended ? WORK_DONE : 0;
    }

private:
    void publish(const std::vector<packet>& packets)
    {
        d_failed_bursts = d_receiver.failed_bursts();
        for (const packet& packet : packets) {
            pmt::pmt_t meta = pmt::make_dict();
            meta = pmt::dict_add(meta, pmt::mp("ebn0_db"), pmt::from_double(packet.ebn0_db));
            meta = pmt::dict_add(meta, pmt::mp("offset_hz"), pmt::from_double(packet.offset_hz));
            meta = pmt::dict_add(meta, pmt::mp("drift_hz_per_s"),
                                 pmt::from_double(packet.drift_hz_per_s));
            meta = pmt::dict_add(meta, pmt::mp("start"), pmt::from_long(*d_origin + packet.start));
            message_port_pub(
                d_out, pmt::cons(meta, pmt::init_u8vector(packet.payload.size(), packet.payload)));
        }
    }

    const link d_link;
    const int d_max_threads;
    const pmt::pmt_t d_out = pmt::mp("out");
    receiver d_receiver;
    std::optional<std::int64_t> d_origin; // the item that the receiver counts from
    int d_seen = 0;                       // items in the buffer that the receiver has had
    std::atomic<std::uint64_t> d_failed_bursts = 0;
};

} // namespace

burst_tx::sptr burst_tx::make(const link& link, const std::string& length_tag, bool continuous)
{
    return gnuradio::make_block_sptr<burst_tx_impl>(link, length_tag, continuous);
}

burst_rx::sptr burst_rx::make(const link& link, int max_threads)
{
    return gnuradio::make_block_sptr<burst_rx_impl>(link, max_threads);
}

} // namespace gr::pscc
