// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/ber_counter.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <deque>
#include <mutex>

namespace gr::pscc
{
namespace
{

constexpr int sent_port = 0;
constexpr int decoded_port = 1;

/// Sent bits move to the backlog once this many wait: half of the smallest buffer.
constexpr int crowded = 2048;

class ber_counter_impl final : public ber_counter
{
public:
    ber_counter_impl()
        : block("pscc_ber_counter", io_signature::make(2, 2, sizeof(std::uint8_t)),
                io_signature::make(0, 1, sizeof(float)))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    std::uint64_t bits() const override
    {
        const std::lock_guard lock(d_counting);
        return d_bits;
    }

    std::uint64_t errors() const override
    {
        const std::lock_guard lock(d_counting);
        return d_errors;
    }

    double rate() const override
    {
        const std::lock_guard lock(d_counting);
        return d_bits == 0 ? 0 : static_cast<double>(d_errors) / static_cast<double>(d_bits);
    }

    void reset() override
    {
        const std::lock_guard lock(d_counting);
        d_bits = d_errors = 0;
    }

    bool start() override
    {
        // The backlog belongs to a stream that is over once items count from 0 again.
        if (nitems_read(sent_port) == 0) {
            d_backlog.clear();
        }
        return true;
    }

    void forecast(int /*outputs*/, gr_vector_int& required) override
    {
        const bool make_room = d_backlog.size() < max_lead_bits && sent_bits_are_held_up();
        required[sent_port] = make_room ? crowded : 1;
        required[decoded_port] = make_room ? 0 : 1;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto* sent = static_cast<const std::uint8_t*>(inputs[sent_port]);
        const auto* decoded = static_cast<const std::uint8_t*>(inputs[decoded_port]);
        auto* rates = outputs.empty() ? nullptr : static_cast<float*>(outputs[0]);

        if (available[decoded_port] == 0) {
            // One bit stays behind, or the scheduler would stop this block when the source ends.
            const int moved = available[sent_port] - 1;
            d_backlog.insert(d_backlog.end(), sent, sent + moved);
            consume(sent_port, moved);
            return 0;
        }

        int count = std::min(room, available[decoded_port]);
        if (d_backlog.empty()) {
            count = std::min(count, available[sent_port]);
            compare(sent, decoded, count, rates);
            consume(sent_port, count);
        } else {
            count = std::min(count, static_cast<int>(d_backlog.size()));
            compare(d_backlog.begin(), decoded, count, rates);
            d_backlog.erase(d_backlog.begin(), d_backlog.begin() + count);
        }
        consume(decoded_port, count);
        return count;
    }

private:
    /// Whether sent bits pile up while more decoded bits may still come.
    bool sent_bits_are_held_up() const
    {
        const auto sent = detail()->input(sent_port);
        const auto decoded = detail()->input(decoded_port);
        {
            const gr::thread::scoped_lock lock(*decoded->mutex());
            if (decoded->done()) {
                return false;
            }
        }
        const gr::thread::scoped_lock lock(*sent->mutex());
        return sent->items_available() >= crowded;
    }

    template <typename Iterator>
    void compare(Iterator sent, const std::uint8_t* decoded, int count, float* rates)
    {
        const std::lock_guard lock(d_counting);
        std::uint64_t bits = d_bits;
        std::uint64_t errors = d_errors;
        for (int i = 0; i < count; ++i, ++sent) {
            ++bits;
            errors += static_cast<std::uint64_t>((*sent != 0) != (decoded[i] != 0));
            if (rates != nullptr) {
                rates[i] = static_cast<float>(errors) / static_cast<float>(bits);
            }
        }
        d_bits = bits;
        d_errors = errors;
    }

    std::deque<std::uint8_t> d_backlog; // sent bits that come before those in the input buffer
    mutable std::mutex d_counting;
    std::uint64_t d_bits = 0;
    std::uint64_t d_errors = 0;
};

} // namespace

ber_counter::sptr ber_counter::make() { return gnuradio::make_block_sptr<ber_counter_impl>(); }

} // namespace gr::pscc
