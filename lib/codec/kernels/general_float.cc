// SPDX-License-Identifier: GPL-3.0-or-later

// Any code in float lanes.

#include "codec/kernels/recipe.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels/general_float.cc"
#include <hwy/foreach_target.h> // must precede the -inl.h files

#include "codec/kernels/general_recipes-inl.h"

#if HWY_TARGET == HWY_AVX3
#include "codec/kernels/up_to_avx2.h"
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

recipe<float> general_float_recipe(const code& code)
{
#if HWY_TARGET == HWY_AVX3
    return N_AVX2::general_float_recipe(code);
#else
    return general_recipe<float, table_scores>(code);
#endif
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(general_float_recipe);

recipe<float> general_float_recipe(const code& code)
{
    return HWY_DYNAMIC_DISPATCH(general_float_recipe)(code);
}

} // namespace gr::pscc
#endif
