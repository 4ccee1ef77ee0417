// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Include this first in a file whose floats must come out the same on every processor.
//
// Only some processors can fuse a multiply with an add, and the fused result rounds differently.
// Without fusing, each operation is rounded as IEEE 754 says.
#if defined(__clang__)
#pragma clang fp contract(off)
#else
#pragma GCC optimize("fp-contract=off")
#endif
