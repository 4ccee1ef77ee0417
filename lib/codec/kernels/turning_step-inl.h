// SPDX-License-Identifier: GPL-3.0-or-later

// The step of the commonest codes with AVX2, in a layout of its own.

// Highway includes this file once for each instruction set.
#if defined(PSCC_TURNING_STEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_TURNING_STEP_INL_H
#undef PSCC_TURNING_STEP_INL_H
#else
#define PSCC_TURNING_STEP_INL_H
#endif

#include "codec/kernels/general_steps-inl.h"

#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

#if HWY_TARGET == HWY_AVX2

/// A register_step for 64 states and product_scores, whose time is the latency of its shuffles.
/// Every other step leaves out those between the halves of a vector, which are the slowest. Its
/// metrics are then turned: bits 3 and 4 of a state, which pick the half and the vector, trade
/// places.
template <class Scores, known Known>
class turning_step : public register_step<Scores, 4, Known>
{
    using base = register_step<Scores, 4, Known>;

    /// Where state `place` is while turned, and the reverse.
    static constexpr std::size_t turned(std::size_t place)
    {
        return (place & ~24U) | (place & 8) << 1 | (place & 16) >> 1;
    }

public:
    HWY_INLINE explicit turning_step(const lane_state<std::int16_t>& state) : base(state) {}

    /// Adds the patterns of the turned vectors, as vectors 4 to 7.
    static void prepare(lane_state<std::int16_t>& state)
    {
        base::prepare(state);
        constexpr std::size_t each = 2 * ((Scores::n() + 1) / 2); // patterns for a vector
        const aligned<std::int16_t> upright =
            std::exchange(state.plan.patterns, allocate<std::int16_t>(128 * each));
        const auto at = [](std::size_t place, std::size_t i) {
            return (place / 16 * each + i) * 16 + place % 16;
        };
        for (std::size_t place = 0; place < 128; ++place)
            for (std::size_t i = 0; i < each; ++i)
                state.plan.patterns[at(place, i)] =
                    upright[at(place < 64 ? place : turned(place - 64), i)];
    }

    HWY_INLINE void save(std::int16_t* metrics) const
    {
        base::save(metrics);
        if (d_turned)
            for (std::int16_t* const run : {metrics + 8, metrics + 40})
                std::swap_ranges(run, run + 8, run + 8);
    }

    HWY_INLINE void advance(const std::int8_t* symbols, bool more, std::uint8_t* decisions)
    {
        typename Scores::held scores;
        this->take_scores(symbols, more, scores);
        words* const p = this->metrics();
        if (d_turned) {
#pragma GCC unroll 2
            for (std::size_t pair = 0; pair < 2; ++pair) {
                const auto paths = this->butterflies(scores, 4 + pair, 2, p[pair], p[pair + 2]);
                paths.select(p[pair], p[pair + 2]);
                std::array<std::uint8_t, 4> halves;
                paths.decide(0, halves.data());
                std::memcpy(decisions + 2 * pair, &halves[0], 2);
                std::memcpy(decisions + 2 * pair + 4, &halves[2], 2);
            }
        } else {
            const std::array<two_candidates<word_tag>, 2> paths{
                this->butterflies(scores, 0, 2, p[0], p[2]),
                this->butterflies(scores, 1, 2, p[1], p[3])};
#pragma GCC unroll 2
            for (std::size_t pair = 0; pair < 2; ++pair) {
                const words even = hn::Min(paths[pair].even[0], paths[pair].even[1]);
                const words odd = hn::Min(paths[pair].odd[0], paths[pair].odd[1]);
                p[2 * pair] = hn::InterleaveLower(word_tag(), even, odd);
                p[2 * pair + 1] = hn::InterleaveUpper(word_tag(), even, odd);
                paths[pair].decide(pair, decisions);
            }
        }
        d_turned = !d_turned;
    }

private:
    bool d_turned = false;
};

#endif

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
