// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Include this before Highway in a file whose kernels were not made for 512 bits. A processor with
// AVX-512 then runs their AVX2 build, and so is never slower than with AVX2.
#define HWY_BROKEN_TARGETS HWY_AVX3
