// SPDX-License-Identifier: GPL-3.0-or-later

// exp and log of float vectors, to about 3e-6. Highway's own fuse a multiply with an add where the
// processor can. After exact_float.h, these give the same floats on every instruction set.

// Highway includes this file once for each instruction set.
#if defined(PSCC_EXP_LOG_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_EXP_LOG_INL_H
#undef PSCC_EXP_LOG_INL_H
#else
#define PSCC_EXP_LOG_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

constexpr int mantissa_bits = 23;
constexpr float ln_2 = 0.69314718F;

/// The polynomial in x with these coefficients, lowest first.
template <class D, typename... Higher>
HWY_INLINE hn::Vec<D> polynomial(D d, [[maybe_unused]] hn::Vec<D> x, float lowest, Higher... higher)
{
    if constexpr (sizeof...(higher) == 0)
        return hn::Set(d, lowest);
    else
        return hn::Add(hn::Set(d, lowest), hn::Mul(x, polynomial(d, x, higher...)));
}

/// e^x, for |x| below 80.
template <class D>
HWY_INLINE hn::Vec<D> portable_exp(D d, hn::Vec<D> x)
{
    const hn::RebindToUnsigned<D> du;
    // Adding this rounds to an integer, and leaves that integer in the low bits.
    const auto rounder = hn::Set(d, 0x1.8p23F);
    const auto rounded = hn::Add(hn::Mul(x, hn::Set(d, 1 / ln_2)), rounder);
    const auto rest = hn::Sub(x, hn::Mul(hn::Sub(rounded, rounder), hn::Set(d, ln_2)));
    const auto series = polynomial(d, rest, 1.0F, 1.0F, 1 / 2.0F, 1 / 6.0F, 1 / 24.0F, 1 / 120.0F);
    const auto exponent = hn::ShiftLeft<mantissa_bits>(hn::BitCast(du, rounded));
    return hn::BitCast(d, hn::Add(hn::BitCast(du, series), exponent));
}

/// ln x, for a positive normal x.
template <class D>
HWY_INLINE hn::Vec<D> portable_log(D d, hn::Vec<D> x)
{
    const hn::RebindToSigned<D> di;
    const auto bits = hn::BitCast(di, x);
    const auto root_half = hn::BitCast(di, hn::Set(d, 0.70710678F));
    const auto exponent = hn::ShiftRight<mantissa_bits>(hn::Sub(bits, root_half));
    const auto near_one = hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<mantissa_bits>(exponent)));
    const auto one = hn::Set(d, 1.0F);
    const auto z = hn::Div(hn::Sub(near_one, one), hn::Add(near_one, one));
    const auto series = polynomial(d, hn::Mul(z, z), 2.0F, 2 / 3.0F, 2 / 5.0F, 2 / 7.0F);
    return hn::Add(hn::Mul(hn::ConvertTo(d, exponent), hn::Set(d, ln_2)), hn::Mul(z, series));
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
