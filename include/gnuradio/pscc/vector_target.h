// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/api.h>

#include <string>
#include <vector>

namespace gr::pscc
{

/// The instruction sets that this build has and this processor runs, best first, out of
/// "avx512", "avx2", "sse4", "neon" and "scalar".
PSCC_API std::vector<std::string> vector_targets();

/// The one in use: the best, unless the environment variable PSCC_TARGET names another when this
/// is first called. Throws std::invalid_argument if it names none of vector_targets().
///
/// Code that dispatches to a vector kernel calls this first, which applies the choice.
PSCC_API const std::string& vector_target();

} // namespace gr::pscc
