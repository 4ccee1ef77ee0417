// SPDX-License-Identifier: GPL-3.0-or-later

// Any code in the narrowest integer lanes that hold it.

#include "codec/kernels/recipe.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels/general_integer.cc"
#include <hwy/foreach_target.h> // must precede the -inl.h files

#include "codec/kernels/general_recipes-inl.h"

#if HWY_TARGET == HWY_AVX3
#include "codec/kernels/up_to_avx2.h"
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

integer_recipe general_integer_recipe(const code& code)
{
#if HWY_TARGET == HWY_AVX3
    return N_AVX2::general_integer_recipe(code);
#else
    if (distance_bounds(code).interval<std::int16_t>(true) == 0)
        return any_code_recipe<std::int32_t>(code);
#if HWY_TARGET == HWY_SCALAR
    return any_code_recipe<std::int16_t>(code);
#else
    return general_recipe<std::int16_t, product_scores>(code);
#endif
#endif
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(general_integer_recipe);

integer_recipe general_integer_recipe(const code& code)
{
    return HWY_DYNAMIC_DISPATCH(general_integer_recipe)(code);
}

} // namespace gr::pscc
#endif
