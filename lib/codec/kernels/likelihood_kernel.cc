// SPDX-License-Identifier: GPL-3.0-or-later

// Lanes hold consecutive states. A state s in the low half and its twin in the high half both lead
// to 2 s and 2 s + 1, and the feedback inverts the input of exactly one of the two.
//
// Nothing overflows or goes subnormal. In each step the likeliest branch is 1 and the likeliest
// state is between 1 and 2, no branch is below e^-28, no state is below 2^-40, and the prior odds
// are within e^20 of even. The least product, of two states and a branch, is 2^-121.
//
// Sums fold one half onto the other, which is the same order for any number of lanes.

#include "codec/kernels/exact_float.h"

#include "codec/kernels/likelihood_kernel.h"

#include <gnuradio/pscc/turbo_code.h>
#include <gnuradio/pscc/vector_target.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels/likelihood_kernel.cc"
#include <hwy/foreach_target.h> // must precede the -inl.h files

#include "codec/kernels/exp_log-inl.h"
#include "codec/kernels/hadamard-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{
namespace
{

constexpr float least_log_branch = -28;
constexpr float least_state = 0x1p-40F;
/// Enough to put any branch that disagrees with a symbol at the least.
constexpr float max_symbol = 64;

/// Every lane gets the sum of all.
template <class D, std::size_t Stride = hn::MaxLanes(D()) / 2>
HWY_INLINE hn::Vec<D> fold_lanes([[maybe_unused]] D d, hn::Vec<D> v)
{
    if constexpr (Stride == 0)
        return v;
    else
        return fold_lanes<D, Stride / 2>(d, hn::Add(v, swap_lanes<Stride>(d, v)));
}

void to_odds(const float* prior, std::size_t count, float* odds)
{
    const hn::ScalableTag<float> d;
    const hn::CappedTag<float, 1> d1;
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
        hn::StoreU(portable_exp(d, hn::LoadU(d, prior + i)), d, odds + i);
    for (; i < count; ++i)
        hn::StoreU(portable_exp(d1, hn::LoadU(d1, prior + i)), d1, odds + i);
}

void add_logs(const float* prior, const float* odds, std::size_t count, float* sums)
{
    const hn::ScalableTag<float> d;
    const hn::CappedTag<float, 1> d1;
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
        hn::StoreU(hn::Add(hn::LoadU(d, prior + i), portable_log(d, hn::LoadU(d, odds + i))), d,
                   sums + i);
    for (; i < count; ++i)
        sums[i] = prior[i] + hn::GetLane(portable_log(d1, hn::LoadU(d1, odds + i)));
}

template <std::size_t States>
struct likelihoods {
    using tag = hn::CappedTag<float, States / 2>;
    using vec = hn::Vec<tag>;
    static constexpr tag d{};
    static constexpr std::size_t lanes = hn::MaxLanes(tag());
    static constexpr std::size_t whole = States / lanes; ///< vectors for all states
    static constexpr std::size_t half = whole / 2;

    static HWY_INLINE vec at(const float* values, std::size_t i)
    {
        return hn::Load(d, values + i * lanes);
    }

    /// Every lane gets the sum of `Count` vectors, which are overwritten.
    template <std::size_t Count>
    static HWY_INLINE vec total(vec* v)
    {
        for (std::size_t count = Count / 2; count > 0; count /= 2)
            for (std::size_t i = 0; i < count; ++i)
                v[i] = hn::Add(v[i], v[i + count]);
        return fold_lanes(d, v[0]);
    }

    /// The power of two that brings the greatest lane to between 1 and 2.
    static HWY_INLINE vec normaliser(vec greatest)
    {
        const hn::RebindToSigned<tag> di;
        const auto exponent = hn::And(hn::BitCast(di, greatest), hn::Set(di, 255 << mantissa_bits));
        return hn::BitCast(
            d, hn::Sub(hn::Set(di, 254 << mantissa_bits), hn::MaxOfLanes(di, exponent)));
    }

    static HWY_INLINE void normalise(vec greatest, float* states)
    {
        const vec scale = normaliser(greatest);
        for (std::size_t i = 0; i < whole; ++i)
            hn::Store(hn::Max(hn::Mul(at(states, i), scale), hn::Set(d, least_state)), d,
                      states + i * lanes);
    }

    /// The branches of one vector of low states and of their twins, by the register's new bit.
    struct butterflies {
        vec low_0, low_1, high_0, high_1;

        HWY_INLINE butterflies operator*(const butterflies& other) const
        {
            return {hn::Mul(low_0, other.low_0), hn::Mul(low_1, other.low_1),
                    hn::Mul(high_0, other.high_0), hn::Mul(high_1, other.high_1)};
        }
    };

    static HWY_INLINE hn::Mask<tag> inverted(const likelihood_frame& frame, std::size_t i)
    {
        return hn::Gt(at(frame.inversions, i), hn::Zero(d));
    }

    static HWY_INLINE butterflies channel(const likelihood_frame& frame, std::size_t step,
                                          std::size_t i)
    {
        const float* const branches = frame.branches + 2 * States * step;
        return {at(branches, i), at(branches, whole + i), at(branches, half + i),
                at(branches, whole + half + i)};
    }

    static HWY_INLINE butterflies priors(const likelihood_frame& frame, vec odds, std::size_t i)
    {
        const vec straight = hn::IfThenElse(inverted(frame, i), odds, hn::Set(d, 1.0F));
        const vec crossed = hn::IfThenElse(inverted(frame, i), hn::Set(d, 1.0F), odds);
        return {straight, crossed, crossed, straight};
    }

    static HWY_INLINE butterflies origins(const likelihood_frame& frame, std::size_t step,
                                          std::size_t i)
    {
        const vec low = at(frame.forward + States * step, i);
        const vec high = at(frame.forward + States * step, half + i);
        return {low, low, high, high};
    }

    static HWY_INLINE butterflies destinations(const float* states, std::size_t i)
    {
        vec even;
        vec odd;
        hn::LoadInterleaved2(d, states + 2 * i * lanes, even, odd);
        return {even, odd, even, odd};
    }

    static void weigh(const likelihood_frame& frame, const float* llrs, std::size_t stride)
    {
        const vec limit = hn::Set(d, max_symbol);
        const vec least = hn::Set(d, least_log_branch);
        for (std::size_t step = 0; step < frame.steps; ++step) {
            std::array<vec, whole> v;
            for (std::size_t i = 0; i < whole; ++i) {
                const vec raw = hn::LoadU(d, llrs + step * stride + i * lanes);
                const vec llr = hn::IfThenZeroElse(hn::IsNaN(raw), raw);
                v[i] = hn::Mul(hn::Min(hn::Max(llr, hn::Neg(limit)), limit), hn::Set(d, 0.5F));
            }
            transform_within<whole>(d, v.data());
            transform_across<whole>(v.data());

            vec best = hn::Zero(d);
            for (const vec each : v)
                best = hn::Max(best, hn::Abs(each));
            best = hn::MaxOfLanes(d, best);
            float* const branches = frame.branches + 2 * States * step;
            for (std::size_t i = 0; i < whole; ++i) {
                hn::Store(portable_exp(d, hn::Max(hn::Sub(hn::Neg(v[i]), best), least)), d,
                          branches + i * lanes);
                hn::Store(portable_exp(d, hn::Max(hn::Sub(v[i], best), least)), d,
                          branches + States + i * lanes);
            }
        }
    }

    static void go_forward(const likelihood_frame frame, const float* prior)
    {
        to_odds(prior, frame.steps, frame.odds);
        std::fill_n(frame.forward, States, least_state);
        frame.forward[0] = 1;
        for (std::size_t step = 0; step < frame.steps; ++step) {
            const vec odds = hn::Set(d, frame.odds[step]);
            float* const next = frame.forward + States * (step + 1);
            vec greatest = hn::Zero(d);
            for (std::size_t i = 0; i < half; ++i) {
                const butterflies b =
                    origins(frame, step, i) * (channel(frame, step, i) * priors(frame, odds, i));
                const vec even = hn::Add(b.low_0, b.high_0);
                const vec odd = hn::Add(b.low_1, b.high_1);
                greatest = hn::Max(greatest, hn::Max(even, odd));
                hn::StoreInterleaved2(even, odd, d, next + 2 * i * lanes);
            }
            normalise(greatest, next);
        }
    }

    /// Takes `states` from after `step` to before it.
    static HWY_INLINE void step_back(const likelihood_frame& frame, std::size_t step, float* states)
    {
        const vec odds = hn::Set(d, frame.odds[step]);
        std::array<vec, whole> earlier;
        vec greatest = hn::Zero(d);
        for (std::size_t i = 0; i < half; ++i) {
            const butterflies b =
                destinations(states, i) * (channel(frame, step, i) * priors(frame, odds, i));
            earlier[i] = hn::Add(b.low_0, b.low_1);
            earlier[half + i] = hn::Add(b.high_0, b.high_1);
            greatest = hn::Max(greatest, hn::Max(earlier[i], earlier[half + i]));
        }
        for (std::size_t i = 0; i < whole; ++i)
            hn::Store(earlier[i], d, states + i * lanes);
        normalise(greatest, states);
    }

    static void decide(const likelihood_frame& given, const float* prior, float* posterior)
    {
        const likelihood_frame frame = given; // which no store can alias
        go_forward(frame, prior);
        HWY_ALIGN std::array<float, States> later;
        later.fill(1);
        for (std::size_t step = frame.steps; step-- > 0;) {
            std::array<vec, half> zeros;
            std::array<vec, half> ones;
            for (std::size_t i = 0; i < half; ++i) {
                const butterflies b = origins(frame, step, i) * channel(frame, step, i) *
                                      destinations(later.data(), i);
                const vec straight = hn::Add(b.low_0, b.high_1);
                const vec crossed = hn::Add(b.low_1, b.high_0);
                zeros[i] = hn::IfThenElse(inverted(frame, i), crossed, straight);
                ones[i] = hn::IfThenElse(inverted(frame, i), straight, crossed);
            }
            step_back(frame, step, later.data());
            frame.odds[step] =
                hn::GetLane(total<half>(ones.data())) / hn::GetLane(total<half>(zeros.data()));
        }
        add_logs(prior, frame.odds, frame.steps, posterior);
    }

    /// Symbol j is the new bit plus the parity of `state & j`, so its mean is a Hadamard transform.
    static void expect(const likelihood_frame& given, const float* prior, bool own_step,
                       float* means, std::size_t stride)
    {
        const likelihood_frame frame = given;
        go_forward(frame, prior);
        HWY_ALIGN std::array<float, States> later;
        later.fill(1);
        for (std::size_t step = frame.steps; step-- > 0;) {
            // Odds below 1 could take a product out of range, so both priors are scaled up.
            const vec scale = hn::Set(d, 0x1p30F);
            const vec odds = hn::Set(d, frame.odds[step]);
            std::array<vec, whole> excess;
            std::array<vec, half> sums;
            for (std::size_t i = 0; i < half; ++i) {
                butterflies b = priors(frame, odds, i) * butterflies{scale, scale, scale, scale} *
                                origins(frame, step, i) * destinations(later.data(), i);
                if (own_step)
                    b = b * channel(frame, step, i);
                excess[i] = hn::Sub(b.low_1, b.low_0);
                excess[half + i] = hn::Sub(b.high_1, b.high_0);
                sums[i] = hn::Add(hn::Add(b.low_0, b.low_1), hn::Add(b.high_0, b.high_1));
            }
            transform_within<whole>(d, excess.data());
            transform_across<whole>(excess.data());
            const vec one = hn::Set(d, 1.0F);
            const vec share = hn::Div(one, total<half>(sums.data()));
            for (std::size_t i = 0; i < whole; ++i)
                hn::StoreU(hn::Min(hn::Max(hn::Mul(excess[i], share), hn::Neg(one)), one), d,
                           means + step * stride + i * lanes);
            step_back(frame, step, later.data());
        }
    }
};

template <int Delta = turbo_code::min_delta>
likelihood_kernel kernel_from(int delta)
{
    if constexpr (Delta < turbo_code::max_delta)
        if (delta > Delta)
            return kernel_from<Delta + 1>(delta);
    using sized = likelihoods<std::size_t{1} << Delta>;
    return {sized::weigh, sized::decide, sized::expect};
}

} // namespace

likelihood_kernel likelihood_kernel_for(int delta) { return kernel_from(delta); }

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(likelihood_kernel_for);

likelihood_kernel likelihood_kernel_for(int delta)
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(likelihood_kernel_for)(delta);
}

} // namespace gr::pscc
#endif
