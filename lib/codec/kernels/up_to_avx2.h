// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/kernels/recipe.h"

// Where 512 bits would not pay, the AVX-512 target takes these recipes. Leaving that target out of
// a file instead would break Highway's dispatch in a build that does not inline.

namespace gr::pscc::N_AVX2
{

recipe<float> simplex_float_recipe(const code& code);
integer_recipe simplex_integer_recipe(const code& code);
recipe<float> general_float_recipe(const code& code);
integer_recipe general_integer_recipe(const code& code);

} // namespace gr::pscc::N_AVX2
