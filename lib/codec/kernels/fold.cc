// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/fold.h"

#include <gnuradio/pscc/vector_target.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels/fold.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{
namespace
{

namespace hn = hwy::HWY_NAMESPACE;

template <bool Sum, class D>
HWY_INLINE void join(D d, double* costs, std::size_t half)
{
    for (std::size_t i = 0; i < half; i += hn::Lanes(d)) {
        const auto low = hn::LoadU(d, costs + i);
        const auto high = hn::LoadU(d, costs + half + i);
        auto joined = hn::Min(low, high);
        if constexpr (Sum) {
            // Beyond this gap the greater cost adds less than a rounding error to 1.
            const auto gap = hn::Min(hn::Abs(hn::Sub(low, high)), hn::Set(d, 40.0));
            const auto sum = hn::Add(hn::Set(d, 1.0), hn::Exp(d, hn::Neg(gap)));
            joined = hn::Sub(joined, hn::Log(d, sum));
        }
        hn::StoreU(joined, d, costs + i);
    }
}

template <bool Sum>
void fold_with(double* costs, std::size_t count, std::size_t left)
{
    const hn::ScalableTag<double> d;
    for (std::size_t half = count / 2; half >= left; half /= 2) {
        if (half >= hn::Lanes(d))
            join<Sum>(d, costs, half);
        else
            join<Sum>(hn::CappedTag<double, 1>(), costs, half);
    }
}

} // namespace

fold fold_for(bool sum) { return sum ? fold_with<true> : fold_with<false>; }

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(fold_for);

fold least_fold()
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(fold_for)(false);
}

fold sum_fold()
{
    vector_target();
    return HWY_DYNAMIC_DISPATCH(fold_for)(true);
}

} // namespace gr::pscc
#endif
