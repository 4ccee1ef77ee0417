// SPDX-License-Identifier: GPL-3.0-or-later

// The loops that take steps, and keep the path metrics within their lanes. A step is a class with:
//
//   prepare(state)                     static; see `recipe`
//   Step(state), save(metrics)         take the metrics over, and give them back
//   prime(symbols)                     scores the first step and holds the result
//   advance(symbols, more, decisions)  takes the step that is held, whose symbols these are, and
//                                      scores the one after it if there is `more`
//   n(), metrics(), metric_vectors()
//   unheld(sums)                       for integers, the distance that the metrics leave out

// Highway includes this file once for each instruction set.
#if defined(PSCC_RUN_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_RUN_INL_H
#undef PSCC_RUN_INL_H
#else
#define PSCC_RUN_INL_H
#endif

#include "codec/kernels/lanes-inl.h"
#include "codec/kernels/recipe.h"
#include "codec/search/survivors.h"

#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// The least of `count` vectors, in every lane.
template <class D>
HWY_INLINE hn::Vec<D> least_of(D d, const hn::Vec<D>* metrics, std::size_t count)
{
    auto least = metrics[0];
#pragma GCC unroll 8
    for (std::size_t i = 1; i < count; ++i)
        least = hn::Min(least, metrics[i]);
    return least_lane(d, least);
}

/// Shifts a step's metrics so that the least is `floor`, and returns what it was.
template <class Step, typename T>
HWY_INLINE T shift_metrics(Step& step, T floor)
{
    const typename Step::state_tag d;
    const std::size_t count = step.metric_vectors();
    const auto least = least_of(d, step.metrics(), count);
    const auto shift = hn::Sub(least, hn::Set(d, floor));
#pragma GCC unroll 8
    for (std::size_t i = 0; i < count; ++i)
        step.metrics()[i] = hn::Sub(step.metrics()[i], shift);
    return hn::GetLane(least);
}

/// The index of the first of the least of `count` values: a power of two, aligned for vectors.
template <typename T>
std::uint32_t first_least(const T* values, std::size_t count)
{
    const hn::ScalableTag<T> d;
    if (count < full_lanes<T>)
        return std::min_element(values, values + count) - values;
    const auto* const vectors = reinterpret_cast<const hn::Vec<decltype(d)>*>(values);
    const auto least = least_of(d, vectors, count / full_lanes<T>);

    // Runs of up to 64 values, since a branch on each vector would mostly be mispredicted.
    const std::size_t run = std::min<std::size_t>(count, 64);
    for (std::size_t first = 0;; first += run) {
        std::uint64_t equal = 0;
        for (std::size_t i = 0; i < run; i += full_lanes<T>) {
            std::uint64_t bits = 0;
            hn::StoreMaskBits(d, hn::Eq(hn::Load(d, values + first + i), least),
                              reinterpret_cast<std::uint8_t*>(&bits));
            equal |= bits << i;
        }
        if (equal != 0)
            return first + __builtin_ctzll(equal);
    }
}

/// The sums of |r| and of r over some int8 symbols.
struct byte_sums {
    std::int64_t magnitude = 0;
    std::int64_t total = 0;
};

/// Leaves `total` out unless it is wanted.
template <bool WithTotal>
HWY_INLINE byte_sums sum_bytes(const std::int8_t* symbols, std::size_t count)
{
    byte_sums sums;
    std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<std::int8_t> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    const hn::Repartition<std::uint64_t, decltype(d)> wide;
    auto magnitude = hn::Zero(wide);
    auto raised = hn::Zero(wide); // each symbol plus 128
    const auto sum_of = [&](auto first, auto second) HWY_ATTR {
        return hn::Add(hn::SumsOf8(hn::BitCast(du, first)), hn::SumsOf8(hn::BitCast(du, second)));
    };
    const auto sign = hn::Set(d, -128);
    const std::size_t lanes = hn::Lanes(d);
    // Two vectors at a time, because each sum waits for the last.
    for (; i + 2 * lanes <= count; i += 2 * lanes) {
        const auto first = hn::LoadU(d, symbols + i);
        const auto second = hn::LoadU(d, symbols + i + lanes);
        magnitude = hn::Add(magnitude, sum_of(hn::Abs(first), hn::Abs(second)));
        if constexpr (WithTotal)
            raised = hn::Add(raised, sum_of(hn::Xor(first, sign), hn::Xor(second, sign)));
    }
    sums.magnitude = hn::GetLane(hn::SumOfLanes(wide, magnitude));
    sums.total = hn::GetLane(hn::SumOfLanes(wide, raised)) - 128 * i;
#endif
    for (; i < count; ++i) {
        sums.magnitude += std::abs(symbols[i]);
        sums.total += symbols[i];
    }
    return sums;
}

/// Integer lanes, which integer_bounds keeps exact.
template <class Step, typename T>
std::size_t run_exact(lane_state<T>& state, const std::int8_t* symbols, std::size_t steps,
                      std::uint8_t* decisions, pass_totals& totals)
{
    Step step(state);
    const std::size_t stride = decision_bytes(state.code);
    std::int64_t fall = 0;
    step.prime(symbols);
    for (std::size_t done = 0; done < steps;) {
        if (state.until_shift == 0) {
            const shift_schedule<T>& next = state.schedules[state.settling != 0 ? 1 : 0];
            fall += std::int64_t{shift_metrics(step, next.floor)} - next.floor;
            state.until_shift = next.interval;
        }
        const std::size_t count = std::min(steps - done, state.until_shift);
        state.until_shift -= count;
        state.settling -= std::min(count, state.settling);
        for (const std::size_t end = done + count; done < end; ++done)
            step.advance(symbols + done * step.n(), done + 1 < steps, decisions + done * stride);
    }
    step.save(state.metrics.get());

    const byte_sums sums = sum_bytes<Step::needs_total>(symbols, steps * step.n());
    totals.magnitude += static_cast<double>(sums.magnitude);
    totals.offset += state.unit * static_cast<double>(fall) + step.unheld(sums);
    return steps;
}

/// Float lanes whose branches add minus their correlation: twice their distance, less the sum of
/// |r|. The step sums |r| in each lane. The loop stops before a step whose greatest sum is NaN or
/// outside the state's range, where beside the path metrics something would be rounded away.
template <class Step>
std::size_t run_levelled(lane_state<float>& state, const float* symbols, std::size_t steps,
                         std::uint8_t* decisions, pass_totals& totals)
{
    const typename Step::tag d;
    const std::size_t stride = decision_bytes(state.code);
    const auto quietest = hn::Set(d, state.quietest);
    const auto loudest = hn::Set(d, state.loudest);
    Step step(state);

    auto magnitude = step.prime(symbols);
    std::size_t done = 0;
    for (bool in_range = true; in_range && done < steps;) {
        const std::size_t begin = done;
        const std::size_t end = std::min(steps, done + state.until_shift);
        auto total = hn::Zero(d);
        for (; done < end; ++done) {
            in_range = hn::AllTrue(d, hn::Le(magnitude, loudest)) &&
                       !hn::AllFalse(d, hn::Ge(magnitude, quietest));
            if (HWY_UNLIKELY(!in_range))
                break;
            total = hn::Add(total, magnitude);
            magnitude = step.advance(symbols + done * step.n(), done + 1 < steps,
                                     decisions + done * stride);
        }
        const double sum = hn::GetLane(hn::SumOfLanes(d, total));
        totals.magnitude += sum;
        totals.rounded += sum;
        totals.offset += sum / 2;
        state.until_shift -= done - begin;
        if (state.until_shift == 0) {
            totals.offset += shift_metrics(step, 0.0F) / 2;
            state.until_shift = normalise_every;
        }
    }
    step.save(state.metrics.get());
    return done;
}

/// A float's magnitude as an integer that sorts alike, with NaN above infinity.
HWY_INLINE std::int32_t size_of(const float& symbol)
{
    std::int32_t bits = 0;
    std::memcpy(&bits, &symbol, sizeof(bits));
    return bits & INT32_MAX;
}

/// The sum of |r| over symbols that are at most 2^96.
HWY_INLINE double sum_floats(const float* symbols, std::size_t count)
{
    const hn::ScalableTag<float> d;
    constexpr std::size_t run = 16 * full_lanes<float>; // short, so that little is rounded
    double sum = 0;
    std::size_t i = 0;
    for (; i + run <= count; i += run) {
        auto part = hn::Zero(d);
        for (std::size_t j = i; j < i + run; j += full_lanes<float>)
            part = hn::Add(part, hn::Abs(hn::LoadU(d, symbols + j)));
        sum += hn::GetLane(hn::SumOfLanes(d, part));
    }
    for (; i < count; ++i)
        sum += std::abs(symbols[i]);
    return sum;
}

/// Float lanes whose branches add their distance. Nothing cancels, so a wild symbol leaves the
/// paths that agree with it untouched, and the loop stops only before a symbol whose sums could
/// overflow. After a fall in level it shifts the metrics at once, or they would swamp what follows.
template <class Step>
std::size_t run_distances(lane_state<float>& state, const float* symbols, std::size_t steps,
                          std::uint8_t* decisions, pass_totals& totals)
{
    constexpr std::int32_t octave = 1 << 23;
    constexpr std::int32_t too_large = (127 + 96) * octave;
    constexpr std::int32_t steep_fall = 10 * octave;
    const std::size_t stride = decision_bytes(state.code);
    std::int32_t loudest = size_of(state.loudest); // since the last shift
    std::size_t until_shift = state.until_shift;
    Step step(state);

    step.prime(symbols);
    std::size_t done = 0;
    for (; done < steps; ++done, --until_shift) {
        const float* const now = symbols + done * step.n();
        std::int32_t peak = 0;
        for (std::size_t j = 0; j < step.n(); ++j)
            peak = std::max(peak, size_of(now[j]));
        if (HWY_UNLIKELY(peak > too_large))
            break;
        if (HWY_UNLIKELY(until_shift == 0 || peak + steep_fall < loudest)) {
            totals.offset += shift_metrics(step, 0.0F);
            until_shift = normalise_every;
            loudest = 0;
        }
        loudest = std::max(loudest, peak);
        step.advance(now, done + 1 < steps, decisions + done * stride);
    }
    step.save(state.metrics.get());
    std::memcpy(&state.loudest, &loudest, sizeof(loudest));
    state.until_shift = until_shift;
    totals.magnitude += sum_floats(symbols, done * step.n());
    return done;
}

template <class Step>
auto recipe_of()
{
    using T = hn::TFromD<typename Step::state_tag>;
    if constexpr (std::is_integral_v<T>)
        return recipe<T>{run_exact<Step, T>, first_least<T>, Step::prepare};
    else if constexpr (Step::adds_distances)
        return recipe<T>{run_distances<Step>, first_least<T>, Step::prepare};
    else
        return recipe<T>{run_levelled<Step>, first_least<T>, Step::prepare};
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
