// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/symbols.h>

#include <vector>

namespace gr::pscc
{

/// Finds the state in which some decoded steps of a code with feedback began.
///
/// Such a state depends on every earlier bit, so one that is skipped or wrong would spoil all the
/// re-encoded symbols after it. Each symbol is linear in the state, so one Hadamard transform
/// compares the received signs with every state's codeword.
class start_finder
{
public:
    /// For at most `steps` steps, which begin a period.
    start_finder(const code& code, std::size_t steps);

    /// `codeword` was encoded from `guess`, which stands unless another state fits clearly better.
    std::uint32_t find(symbols received, const std::uint8_t* codeword, std::uint32_t guess) const;

private:
    int d_delta;
    std::vector<std::uint32_t> d_taps; // the state bits that each symbol depends on
};

} // namespace gr::pscc
