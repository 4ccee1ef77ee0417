// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/frame_decoder.h>
#include <gnuradio/pscc/list_decoder.h>

#include "codec/metrics/step_distances.h"
#include "codec/search/path_list.h"
#include "codec/search/soft_frame.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace gr::pscc
{

class list_decoder::impl
{
public:
    impl(const code& code, mode mode, std::size_t max_paths)
        : d_code(code), d_mode(mode), d_max_paths(max_paths), d_distances(code), d_costs(code),
          d_list(code)
    {
        if (mode == mode::streaming)
            throw std::invalid_argument("a frame's mode cannot be 'streaming'");
        if (max_paths == 0)
            throw std::invalid_argument("paths must be at least 1, got 0");
    }

    std::size_t paths(std::size_t bits) const
    {
        return bits < std::numeric_limits<std::size_t>::digits
                   ? std::min(d_max_paths, std::size_t{1} << bits)
                   : d_max_paths;
    }

    std::size_t check_frame(std::size_t symbols) const
    {
        constexpr double path_bytes = 128;
        const std::size_t bits = frame_bits(d_code, d_mode, symbols);
        const std::size_t steps = bits / d_code.k() + tail_steps(d_code, d_mode);
        const std::size_t step_bytes =
            sizeof(double) * (d_code.branches() + d_code.states()) + sizeof(float) * d_code.n();
        const double bytes = static_cast<double>(steps) * step_bytes +
                             static_cast<double>(paths(bits)) * (path_bytes + bits);
        if (bytes > max_bytes)
            throw std::invalid_argument(
                "a list of " + std::to_string(paths(bits)) + " paths for a frame of " +
                std::to_string(bits) + " bits would pass the memory limit of " +
                std::to_string(max_bytes >> 20) + " MiB; use shorter frames or fewer paths");
        return bits;
    }

    void begin(symbols received)
    {
        const std::size_t bits = check_frame(received.size());
        d_listing = false;
        d_circular.clear();
        d_bits = bits;
        score(received);
        if (d_mode == mode::tailbiting && d_bits > 0) {
            list_circular();
        } else {
            d_list.search(d_costs, 0, std::nullopt, d_max_paths);
            d_listing = true;
        }
    }

    std::optional<double> next(std::uint8_t* bits)
    {
        if (!d_circular.empty()) {
            const auto nearest = d_circular.extract(d_circular.begin());
            std::copy(nearest.mapped().begin(), nearest.mapped().end(), bits);
            return reported_distance(nearest.key());
        }
        const double metric = d_list.next_metric();
        if (!d_listing || metric == barred)
            return std::nullopt;
        write_message(d_list.next(), bits);
        return reported_distance(metric);
    }

    std::size_t bits() const { return d_bits; }

private:
    void score(symbols received)
    {
        d_costs.resize(soft_frame(d_code, received, d_soft));
        for (std::size_t step = 0; step < d_costs.steps(); ++step) {
            poll_interruption();
            std::copy_n(d_distances.transform(&d_soft[step * d_code.n()]), d_code.branches(),
                        d_costs[step]);
            if (step >= d_bits / d_code.k())
                d_costs.require(step, (1U << d_code.k()) - 1, 0);
        }
    }

    void write_message(const std::vector<std::uint16_t>& path, std::uint8_t* bits) const
    {
        const int k = d_code.k();
        for (std::size_t step = 0; step < d_bits / k; ++step) {
            const std::uint32_t input = d_code.input(path[step]);
            for (int bit = 0; bit < k; ++bit)
                *bits++ = input >> bit & 1;
        }
    }

    /// Merges the lists of the paths that start and end in each state. The best path that only
    /// starts there, or only ends there, tells which states to try first and when to stop.
    void list_circular()
    {
        std::vector<double> bounds = metrics_to_go(d_code, d_costs, 0);
        d_list.search(d_costs, std::nullopt, std::nullopt, 1);
        for (std::uint32_t state = 0; state < bounds.size(); ++state)
            bounds[state] = std::max(bounds[state], d_list.metric_into(state));
        std::vector<std::uint32_t> states(bounds.size());
        std::iota(states.begin(), states.end(), 0);
        std::stable_sort(states.begin(), states.end(),
                         [&](auto a, auto b) { return bounds[a] < bounds[b]; });

        const std::size_t wanted = paths(d_bits);
        const auto to_beat = [&] {
            return d_circular.size() < wanted ? barred : d_circular.rbegin()->first;
        };
        std::size_t trials = 0;
        for (const std::uint32_t state : states) {
            const bool spent =
                trials++ >= frame_decoder::max_tailbiting_trials && d_circular.size() == wanted;
            if (spent || bounds[state] >= to_beat())
                break;
            d_list.search(d_costs, state, state, wanted);
            while (d_list.next_metric() < to_beat()) {
                const auto entry = d_circular.emplace(d_list.next_metric(), d_bits);
                write_message(d_list.next(), entry->second.data());
                if (d_circular.size() > wanted)
                    d_circular.erase(std::prev(d_circular.end()));
            }
        }
    }

    code d_code;
    mode d_mode;
    std::size_t d_max_paths;
    step_distances d_distances;
    std::vector<float> d_soft;
    branch_costs d_costs;
    path_list d_list;
    std::size_t d_bits = 0;
    bool d_listing = false; ///< whether the messages come straight from d_list
    std::multimap<double, std::vector<std::uint8_t>> d_circular; ///< a tail-biting frame's list
};

list_decoder::list_decoder(const code& code, mode mode, std::size_t max_paths)
    : d_impl(std::make_unique<impl>(code, mode, max_paths))
{
}

list_decoder::list_decoder(list_decoder&&) noexcept = default;
list_decoder& list_decoder::operator=(list_decoder&&) noexcept = default;
list_decoder::~list_decoder() = default;

std::size_t list_decoder::check_frame(std::size_t symbols) const
{
    return d_impl->check_frame(symbols);
}

std::size_t list_decoder::paths(std::size_t bits) const { return d_impl->paths(bits); }

void list_decoder::begin(symbols received) { d_impl->begin(received); }

std::optional<double> list_decoder::next(std::uint8_t* bits) { return d_impl->next(bits); }

std::optional<double> list_decoder::find(std::uint8_t* bits, const message_test& accept)
{
    std::optional<double> distance = next(bits);
    while (distance && !accept(bits, d_impl->bits()))
        distance = next(bits);
    return distance;
}

} // namespace gr::pscc
