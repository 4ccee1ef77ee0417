// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/hadamard.h"

#include <gnuradio/pscc/vector_target.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels/hadamard.cc"
#include <hwy/foreach_target.h> // must precede the -inl.h files

#include "codec/kernels/hadamard-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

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

HWY_EXPORT(hadamard);

void hadamard(const float* values, std::size_t count, float* out)
{
    vector_target();
    HWY_DYNAMIC_DISPATCH(hadamard)(values, count, out);
}

} // namespace gr::pscc
#endif
