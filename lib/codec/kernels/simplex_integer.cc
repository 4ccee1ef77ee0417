// SPDX-License-Identifier: GPL-3.0-or-later

// The paper's codes in integer lanes: 16 bits for (1, 5) and (1, 6), and otherwise 32.

#include "codec/kernels/recipe.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels/simplex_integer.cc"
#include <hwy/foreach_target.h> // must precede the -inl.h files

#include "codec/kernels/general_steps-inl.h"
#include "codec/kernels/simplex_steps-inl.h"

#if HWY_TARGET == HWY_AVX3
#include "codec/kernels/up_to_avx2.h"
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

integer_recipe simplex_integer_recipe(const code& code)
{
#if HWY_TARGET == HWY_AVX3
    if (code.n() < full_lanes<float> || (code.k() == 1 && code.delta() <= 6))
        return N_AVX2::simplex_integer_recipe(code); // too few symbols for 512 bits to pay
#elif HWY_TARGET != HWY_SCALAR
    if (code.k() == 1 && code.delta() == 5)
        return recipe_of<register_step<halved_scores<5>, 32 / word_lanes>>();
    if (code.k() == 1 && code.delta() == 6)
        return recipe_of<register_step<halved_scores<6>, 64 / word_lanes>>();
#endif
    return simplex_recipe<std::int32_t>(code);
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::pscc
{

HWY_EXPORT(simplex_integer_recipe);

integer_recipe simplex_integer_recipe(const code& code)
{
    return HWY_DYNAMIC_DISPATCH(simplex_integer_recipe)(code);
}

} // namespace gr::pscc
#endif
