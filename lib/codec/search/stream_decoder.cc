// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/stream_decoder.h>

#include "codec/code/feedback.h"
#include "codec/search/forward_pass.h"
#include "codec/search/survivors.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::pscc
{

std::size_t default_traceback(const code& code)
{
    // Wrong paths outlive the memory by more as the code has less redundancy, which in the paper's
    // codes is nearly all of it.
    const double redundancy = code.is_partial_simplex() ? 1 : std::max(1 - code.rate(), 1.0 / 16);
    return std::lround(6 * code.memory() / redundancy);
}

/// The survivor memory is two halves of `traceback` steps. When the newer is full, the older one's
/// bits are released and the two change roles.
class stream_decoder::impl
{
public:
    impl(const code& code, input_type type, std::size_t traceback)
        : d_code(code), d_traceback(traceback != 0 ? traceback : default_traceback(code)),
          d_forward(code, type, algorithm::improved), d_survivors(code)
    {
        const std::size_t most =
            frame_decoder::max_survivor_bytes / (2 * (decision_bytes(code) + code.k()));
        if (d_traceback > most)
            throw std::invalid_argument("traceback must be at most " + std::to_string(most) +
                                        " steps for this code, got " + std::to_string(traceback));
        d_survivors.reserve(2 * d_traceback);
        d_newer_bits.resize(d_traceback * code.k());
        d_older_bits.resize(d_traceback * code.k());
    }

    std::size_t traceback() const { return d_traceback; }
    std::size_t pending_steps() const { return d_older_steps + d_newer_steps; }
    const forward_pass& forward() const { return d_forward; }
    double distance() const
    {
        return reported_distance(d_forward.distance(d_forward.best_state()));
    }

    double magnitude() const { return d_forward.magnitude(); }
    void reset_distance() { d_forward.measure_from(d_forward.best_state()); }

    void reset(start from, std::uint64_t first_step = 0)
    {
        d_forward.restart(from == start::zero ? std::optional<std::uint32_t>(0) : std::nullopt,
                          first_step);
        d_older_steps = 0;
        d_newer_steps = 0;
    }

    void push(symbols received, std::vector<std::uint8_t>& bits)
    {
        const std::size_t steps = d_forward.check(received);
        if (bits.empty())
            bits.reserve((pending_steps() + steps) * d_code.k());
        for (std::size_t done = 0; done < steps;) {
            const std::size_t count = std::min(steps - done, d_traceback - d_newer_steps);
            received = d_forward.advance(received, count, d_survivors.at(d_newer + d_newer_steps));
            done += count;
            d_newer_steps += count;
            if (d_newer_steps == d_traceback) {
                release_older(bits);
                d_older_bits.swap(d_newer_bits);
                d_newer = older();
                d_older_steps = d_traceback;
                d_newer_steps = 0;
            }
        }
    }

    void flush(std::vector<std::uint8_t>& bits)
    {
        release_older(bits);
        bits.insert(bits.end(), d_newer_bits.data(),
                    d_newer_bits.data() + d_newer_steps * d_code.k());
        reset(start::zero);
    }

private:
    std::size_t older() const { return d_traceback - d_newer; }

    /// Follows the best survivor back through both halves, and appends the older one's bits.
    void release_older(std::vector<std::uint8_t>& bits)
    {
        const std::uint32_t best = d_forward.best_state();
        const std::uint32_t middle =
            d_survivors.trace(d_newer, d_newer + d_newer_steps, best, d_newer_bits.data());
        register_to_message(d_code, middle, d_newer_bits.data(), d_newer_steps);

        // Mostly the survivor passes where the last one ended, and the rest is known already.
        if (middle != d_older_end) {
            const std::uint32_t first =
                d_survivors.trace(older(), older() + d_older_steps, middle, d_older_bits.data());
            register_to_message(d_code, first, d_older_bits.data(), d_older_steps);
        }
        bits.insert(bits.end(), d_older_bits.data(),
                    d_older_bits.data() + d_older_steps * d_code.k());
        d_older_end = best;
    }

    code d_code;
    std::size_t d_traceback;
    forward_pass d_forward;
    survivors d_survivors;
    std::size_t d_newer = 0; ///< the first step of the newer half: 0 or d_traceback
    std::size_t d_older_steps = 0;
    std::size_t d_newer_steps = 0;
    std::vector<std::uint8_t> d_newer_bits;
    std::vector<std::uint8_t> d_older_bits; ///< of the survivor that ends in d_older_end
    std::uint32_t d_older_end = 0;
};

stream_decoder::stream_decoder(const code& code, input_type type, std::size_t traceback)
    : d_impl(std::make_unique<impl>(code, type, traceback))
{
}

stream_decoder::stream_decoder(stream_decoder&&) noexcept = default;
stream_decoder& stream_decoder::operator=(stream_decoder&&) noexcept = default;
stream_decoder::~stream_decoder() = default;

std::size_t stream_decoder::traceback() const { return d_impl->traceback(); }

void stream_decoder::reset(start from, std::uint64_t first_step)
{
    d_impl->reset(from, first_step);
}

std::size_t stream_decoder::symbols_in(std::size_t steps) const
{
    return d_impl->forward().symbols_in(steps);
}

std::size_t stream_decoder::steps_in(std::size_t symbols) const
{
    return d_impl->forward().steps_in(symbols);
}

void stream_decoder::push(symbols received, std::vector<std::uint8_t>& bits)
{
    d_impl->push(received, bits);
}

std::size_t stream_decoder::pending_steps() const { return d_impl->pending_steps(); }

double stream_decoder::distance() const { return d_impl->distance(); }

double stream_decoder::magnitude() const { return d_impl->magnitude(); }

void stream_decoder::reset_distance() { d_impl->reset_distance(); }

void stream_decoder::flush(std::vector<std::uint8_t>& bits) { d_impl->flush(bits); }

} // namespace gr::pscc
