// SPDX-License-Identifier: GPL-3.0-or-later

// The paper's Algorithm 2 on vectors. hadamard-inl.h transforms the column blocks, select-inl.h
// turns them into survivors, step-inl.h makes a step of the two, and this file runs the steps.
// narrow-inl.h puts the same two together in 16-bit lanes.

#include "codec/kernels/kernel.h"
#include "codec/search/survivors.h"

#include <gnuradio/pscc/vector_target.h>

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels/kernel.cc"
#include <hwy/foreach_target.h> // must precede the -inl.h files

#include "codec/kernels/narrow-inl.h"
#include "codec/kernels/step-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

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

    auto magnitude = step.transform_blocks(symbols);
    std::size_t done = 0;
    for (bool in_range = true; in_range && done < steps;) {
        const std::size_t begin = done;
        const std::size_t end = std::min(steps, done + normalise_every - state.age);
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
        state.magnitude += sum;
        state.offset += sum;
        state.age = (state.age + done - begin) % normalise_every;
        if (state.age == 0 && done != begin)
            state.offset += subtract_least(ds, step.metrics(), step.metric_vectors());
    }
    step.save(metrics);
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

/// Looks through the codes that have a kernel of their own: the small ones, and those with k = 1.
template <int K = 1, int Delta = 1>
kernel<float> kernel_from(const code& code)
{
    if constexpr (is_small(K, Delta) || (K == 1 && Delta < code::max_dimension)) {
        using step =
            std::conditional_t<is_small(K, Delta), small_step<K, Delta>, fused_step<Delta>>;
        return code.k() == K && code.delta() == Delta ? run<step, float>
                                                      : kernel_from<K, Delta + 1>(code);
    } else if constexpr (Delta > 1) {
        return kernel_from<K + 1, 1>(code);
    } else {
        return large_kernel<float>(code);
    }
}

kernel<float> float_kernel(const code& code) { return kernel_from(code); }

narrow_kernel narrow_kernel_for([[maybe_unused]] const code& code, [[maybe_unused]] input_type type)
{
#if HWY_TARGET != HWY_SCALAR
    const bool hard = type == input_type::bits;
    if (type != input_type::float32 && code.k() == 1 && code.delta() == 5)
        return hard ? run_narrow<5, std::uint8_t> : run_narrow<5, std::int8_t>;
    if (type != input_type::float32 && code.k() == 1 && code.delta() == 6)
        return hard ? run_narrow<6, std::uint8_t> : run_narrow<6, std::int8_t>;
#endif
    return nullptr;
}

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
        transform(d, values, count / Lanes, reinterpret_cast<hn::Vec<decltype(d)>*>(out));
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
HWY_EXPORT(narrow_kernel_for);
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

narrow_kernel narrow_kernel_for(const code& code, input_type type)
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(narrow_kernel_for)(code, type);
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
