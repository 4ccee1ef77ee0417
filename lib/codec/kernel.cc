// SPDX-License-Identifier: GPL-3.0-or-later

// The paper's Algorithm 2 on vectors. hadamard-inl.h transforms the column blocks, select-inl.h
// turns them into survivors, and this file puts a step together and runs it.

#include "kernel.h"
#include "survivors.h"

#include <gnuradio/pscc/vector_target.h>

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel.cc"
#include <hwy/foreach_target.h> // must precede the -inl.h files

#include "select-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

template <typename T>
constexpr std::size_t full_lanes = hn::MaxLanes(hn::ScalableTag<T>());

/// The sum of |r|, in each lane, over the blocks narrower than a vector. They end the step, and
/// fall short of a whole vector by as many lanes as there are states.
template <class D>
HWY_INLINE hn::Vec<D> narrow_magnitude(D d, std::size_t states, const hn::TFromD<D>* end)
{
    return hn::IfThenZeroElse(hn::FirstN(d, states), hn::Abs(hn::LoadU(d, end - hn::MaxLanes(d))));
}

/// A step of a code so small that all of it stays in registers.
template <int K, int Delta>
class small_step
{
    static constexpr std::size_t states = std::size_t{1} << Delta;
    static constexpr std::size_t widest = states << (K - 1);

public:
    using tag = hn::CappedTag<float, widest>;
    using state_tag = hn::CappedTag<float, states>;

    HWY_INLINE small_step(const code& /*code*/, const float* metrics, float* /*work*/)
    {
#pragma GCC unroll 16
        for (std::size_t i = 0; i < count; ++i)
            d_metrics[i] = hn::Load(state_tag(), metrics + i * lanes);
    }

    static constexpr std::size_t n() { return 2 * widest - states; }
    static constexpr std::size_t metric_vectors() { return count; }
    HWY_INLINE hn::Vec<state_tag>* metrics() { return d_metrics.data(); }
    HWY_INLINE void commit() { d_metrics = d_next; }

    /// Finds the next metrics and the decisions, and returns the sum of |r| in each lane.
    HWY_INLINE hn::Vec<tag> attempt(const float* symbols, std::uint8_t* decisions)
    {
        if constexpr (states < lanes) {
            const vector p = grow_to_vector(tag(), state_tag(), d_metrics[0], symbols + n());
            return hn::Add(level<1>(&p, symbols, decisions),
                           narrow_magnitude(tag(), states, symbols + n()));
        } else {
            return level<count>(d_metrics.data(), symbols, decisions);
        }
    }

private:
    using vector = hn::Vec<tag>;
    static constexpr std::size_t lanes = hn::MaxLanes(tag());
    static constexpr std::size_t count = states / hn::MaxLanes(state_tag());

    /// The tree from the level `p`, of `Count` vectors, down.
    template <std::size_t Count>
    HWY_INLINE vector level(const vector* p, const float* symbols, std::uint8_t* decisions)
    {
        const tag d;
        std::array<vector, Count> h;
        const vector magnitude =
            transform_tile<Count>(d, symbols + 2 * (widest - Count * lanes), h.data());
        if constexpr (Count * lanes < widest) {
            std::array<vector, 2 * Count> below;
#pragma GCC unroll 8
            for (std::size_t i = 0; i < Count; ++i)
                split(d, p[i], h[i], below[2 * i], below[2 * i + 1]);
            return hn::Add(magnitude, level<2 * Count>(below.data(), symbols, decisions));
        } else if constexpr (count == 1) {
            d_next[0] = select_all<state_tag>(d, K, p, h.data(), Count, decisions);
        } else {
#pragma GCC unroll 8
            for (std::size_t pair = 0; pair < count / 2; ++pair)
                select_pair(d, K, states, p, h.data(), pair, d_next.data(), decisions);
        }
        return magnitude;
    }

    std::array<hn::Vec<state_tag>, count> d_metrics;
    std::array<hn::Vec<state_tag>, count> d_next;
};

/// A step of any larger code, in loops over memory. `States` is their number if they fit in one
/// vector, and 0 otherwise.
template <typename T, std::size_t States>
class large_step
{
public:
    using tag = hn::ScalableTag<T>;
    using state_tag = hn::CappedTag<T, States != 0 ? States : full_lanes<T>>;

    HWY_INLINE large_step(const code& code, T* metrics, T* work)
        : d_code(code), d_metrics(reinterpret_cast<hn::Vec<state_tag>*>(metrics)),
          d_next(reinterpret_cast<hn::Vec<state_tag>*>(work + code.branches())),
          d_block(reinterpret_cast<vector*>(work)),
          d_tree(reinterpret_cast<vector*>(work + code.branches() / 2))
    {
    }

    HWY_INLINE std::size_t n() const { return d_code.n(); }
    HWY_INLINE std::size_t metric_vectors() const
    {
        return States != 0 ? 1 : d_code.states() / lanes;
    }
    HWY_INLINE hn::Vec<state_tag>* metrics() { return d_metrics; }
    HWY_INLINE void commit() { std::swap(d_metrics, d_next); }

    /// Finds the next metrics and the decisions, and returns the sum of |r| in each lane.
    HWY_INLINE hn::Vec<tag> attempt(const T* symbols, std::uint8_t* decisions)
    {
        const tag d;
        vector magnitude = hn::Zero(d);
        const vector* p = d_tree;
        if constexpr (States != 0) {
            d_tree[0] = grow_to_vector(d, state_tag(), d_metrics[0], symbols + n());
            magnitude = narrow_magnitude(d, States, symbols + n());
        } else {
            p = d_metrics;
        }

        const std::size_t widest = d_code.branches() / (2 * lanes);
        for (std::size_t count = metric_vectors(); count < widest; count *= 2) {
            transform(d, symbols + 2 * (widest - count) * lanes, count, d_block, magnitude);
            for (std::size_t i = count; i-- > 0;) // downward, so that it can be in place
                split(d, p[i], d_block[i], d_tree[2 * i], d_tree[2 * i + 1]);
            p = d_tree;
        }
        transform(d, symbols, widest, d_block, magnitude);

        const int k = d_code.k();
        if constexpr (States != 0)
            d_next[0] = select_all<state_tag>(d, k, p, d_block, widest, decisions);
        else
            for (std::size_t pair = 0; pair < metric_vectors() / 2; ++pair)
                select_pair(d, k, d_code.states(), p, d_block, pair, d_next, decisions);
        return magnitude;
    }

private:
    using vector = hn::Vec<tag>;
    static constexpr std::size_t lanes = full_lanes<T>;

    code d_code;
    hn::Vec<state_tag>* d_metrics;
    hn::Vec<state_tag>* d_next;
    vector* d_block; ///< the transform of one column block
    vector* d_tree;  ///< one level of the tree
};

/// Subtracts the least of the metrics from each, and returns it.
template <class D>
HWY_INLINE hn::TFromD<D> subtract_least(D d, hn::Vec<D>* metrics, std::size_t count)
{
    auto least = metrics[0];
    for (std::size_t i = 1; i < count; ++i)
        least = hn::Min(least, metrics[i]);
    least = hn::MinOfLanes(d, least);
    for (std::size_t i = 0; i < count; ++i)
        metrics[i] = hn::Sub(metrics[i], least);
    return hn::GetLane(least);
}

/// The contract is that of `kernel`, in kernel.h.
template <class Step, typename T>
std::size_t run(const code& code, kernel_state& state, T* metrics, T* work, const T* symbols,
                std::size_t steps, std::uint8_t* decisions)
{
    const typename Step::tag d;
    const typename Step::state_tag ds;
    const std::size_t stride = decision_bytes(code);
    const auto quietest = hn::Set(d, state.quietest);
    const auto loudest = hn::Set(d, state.loudest);
    Step step(code, metrics, work);

    std::size_t done = 0;
    for (bool in_range = true; in_range && done < steps;) {
        const std::size_t begin = done;
        const std::size_t end = std::min(steps, done + normalise_every - state.age);
        auto total = hn::Zero(d);
        for (; done < end; ++done) {
            const auto magnitude =
                step.attempt(symbols + done * step.n(), decisions + done * stride);
            in_range = hn::AllTrue(d, hn::Le(magnitude, loudest)) &&
                       !hn::AllFalse(d, hn::Ge(magnitude, quietest));
            if (HWY_UNLIKELY(!in_range))
                break;
            step.commit();
            total = hn::Add(total, magnitude);
        }
        const double sum = hn::GetLane(hn::SumOfLanes(d, total));
        state.magnitude += sum;
        state.offset += sum;
        state.age = (state.age + done - begin) % normalise_every;
        if (state.age == 0 && done != begin)
            state.offset += subtract_least(ds, step.metrics(), step.metric_vectors());
    }
    if (static_cast<void*>(step.metrics()) != metrics)
        for (std::size_t i = 0; i < step.metric_vectors(); ++i)
            hn::Store(step.metrics()[i], ds, metrics + i * hn::MaxLanes(ds));
    return done;
}

template <typename T, std::size_t States = 2>
kernel<T> large_kernel(const code& code)
{
    if constexpr (States > full_lanes<T>)
        return run<large_step<T, 0>, T>;
    else
        return code.states() == States ? run<large_step<T, States>, T>
                                       : large_kernel<T, 2 * States>(code);
}

/// Looks through the small codes: those whose widest block is at most one tile.
template <int K = 1, int Delta = 1>
kernel<float> kernel_from(const code& code)
{
    constexpr bool small = (std::size_t{1} << (K + Delta - 1)) <= tile * full_lanes<float>;
    if constexpr (small)
        return code.k() == K && code.delta() == Delta ? run<small_step<K, Delta>, float>
                                                      : kernel_from<K, Delta + 1>(code);
    else if constexpr (Delta > 1)
        return kernel_from<K + 1, 1>(code);
    else
        return large_kernel<float>(code);
}

kernel<float> float_kernel(const code& code) { return kernel_from(code); }

kernel<double> double_kernel(const code& code) { return large_kernel<double>(code); }

std::uint32_t first_least(const float* values, std::size_t count)
{
    const hn::ScalableTag<float> d;
    constexpr std::size_t lanes = full_lanes<float>;
    if (count < lanes)
        return std::min_element(values, values + count) - values;

    selection<decltype(d)> best{hn::LoadU(d, values),
                                hn::Iota(hn::RebindToSigned<decltype(d)>(), 0)};
    const hn::RebindToSigned<decltype(d)> di;
    auto index = best.decision;
    for (std::size_t i = lanes; i < count; i += lanes)
        best.offer(hn::LoadU(d, values + i), index = hn::Add(index, hn::Set(di, lanes)));
    const auto least = hn::RebindMask(di, hn::Eq(best.metric, hn::MinOfLanes(d, best.metric)));
    const auto none = hn::Set(di, static_cast<std::int32_t>(count));
    return hn::GetLane(hn::MinOfLanes(di, hn::IfThenElse(least, best.decision, none)));
}

template <std::size_t Lanes = full_lanes<float>>
void hadamard_in(const float* values, std::size_t count, float* out)
{
    const hn::CappedTag<float, Lanes> d;
    if constexpr (Lanes > 1)
        if (count < Lanes)
            return hadamard_in<Lanes / 2>(values, count, out);
    if constexpr (Lanes == full_lanes<float>) {
        auto magnitude = hn::Zero(d);
        transform(d, values, count / Lanes, reinterpret_cast<hn::Vec<decltype(d)>*>(out),
                  magnitude);
    } else {
        hn::Store(transform_lanes(d, hn::LoadU(d, values)), d, out);
    }
}

void hadamard(const float* values, std::size_t count, float* out)
{
    hadamard_in(values, count, out);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(float_kernel);
HWY_EXPORT(double_kernel);
HWY_EXPORT(first_least);
HWY_EXPORT(hadamard);

kernel<float> float_kernel(const code& code)
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(float_kernel)(code);
}

kernel<double> double_kernel(const code& code)
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(double_kernel)(code);
}

std::uint32_t first_least(const float* values, std::size_t count)
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(first_least)(values, count);
}

void hadamard(const float* values, std::size_t count, float* out)
{
    vector_target();
    HWY_DYNAMIC_DISPATCH(hadamard)(values, count, out);
}

} // namespace gr::pscc
#endif
