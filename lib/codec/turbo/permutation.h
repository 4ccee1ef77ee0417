// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::pscc
{

/// The permutation of a turbo frame of `bits` bits, a stored format that docs/turbo.md specifies.
/// Each thread keeps its latest, so the result lasts until the thread asks for another length.
const std::vector<std::uint32_t>& turbo_permutation(std::size_t bits);

} // namespace gr::pscc
