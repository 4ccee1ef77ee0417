// SPDX-License-Identifier: GPL-3.0-or-later

// The paper's codes in float lanes.

#include "codec/kernels/recipe.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels/simplex_float.cc"
#include <hwy/foreach_target.h> // must precede the -inl.h files

#include "codec/kernels/simplex_steps-inl.h"

#if HWY_TARGET == HWY_AVX3
#include "codec/kernels/up_to_avx2.h"
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

recipe<float> simplex_float_recipe(const code& code)
{
#if HWY_TARGET == HWY_AVX3
    if (code.n() < full_lanes<float>) // in short vectors, AVX-512's masks only add latency
        return N_AVX2::simplex_float_recipe(code);
#endif
    return simplex_recipe<float>(code);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(simplex_float_recipe);

recipe<float> simplex_float_recipe(const code& code)
{
    return HWY_DYNAMIC_DISPATCH(simplex_float_recipe)(code);
}

} // namespace gr::pscc
#endif
