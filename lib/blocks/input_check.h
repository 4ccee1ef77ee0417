// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/pscc/symbols.h>

#include <vector>

namespace gr::pscc
{

/// Logs what suggests a wrong connection: bits other than 0 and 1, or soft symbols with no sign.
class input_check
{
public:
    input_check(input_type type, std::size_t step_items) : d_type(type), d_step_items(step_items) {}

    /// Takes the stream's next items.
    void add(const std::uint8_t* items, std::size_t count, logger& log);

    /// Ends the stream.
    void finish(logger& log);

private:
    void add_bits(const std::uint8_t* items, std::size_t count, logger& log);
    void add_soft(symbols received, logger& log);
    void judge_signs(logger& log);

    input_type d_type;
    std::size_t d_step_items;
    std::uint64_t d_position = 0;
    std::uint64_t d_bad_bytes = 0;
    bool d_signs_judged = false;
    std::vector<std::uint8_t> d_sample;
};

} // namespace gr::pscc
