// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>

namespace gr::pscc
{

/// All that defines a code, in the terms of code.h. Every way of making one fills this in.
struct code_description {
    int k = 1;
    int delta = 1;
    std::vector<std::uint32_t> columns;
    std::vector<bool> inverted; ///< empty, or a flag for each column
    std::uint32_t feedback = 0;
    std::string puncture = "1";
    std::string name; ///< what str() gives, unless it is empty
};

code_description describe(const code& code);

/// The low `width` bits in the opposite order: from a column to a generator, and back.
std::uint32_t reversed_bits(std::uint32_t value, int width);

/// The column or feedback of a polynomial, checked. `what` names it in the error.
std::uint32_t polynomial_taps(const std::string& what, std::uint64_t polynomial, int width);

/// The state bits that a feedback polynomial of `constraint_length` bits taps, checked.
std::uint32_t feedback_taps(std::uint64_t polynomial, int constraint_length);

/// Throws std::invalid_argument unless a code can have this shape.
void check_shape(int k, int delta);
void check_constraint_length(int constraint_length);

/// What a code outside the paper's family keeps.
struct code_tables {
    /// Checks the description, and makes its code.
    static code make(code_description description);
    /// For a code that is not partial simplex.
    static const code_tables& of(const code& code) { return *code.d_tables; }

    code_description description;

    /// Symbols sent before each step of a period, and after its last.
    std::vector<std::uint64_t> sent_before;

    /// A codeword is the XOR of a row for its branch's low byte and a row for its high byte. A
    /// row is `row_words` words, with a code bit in each byte.
    std::size_t row_words = 0;
    std::vector<std::uint64_t> low_rows;
    std::vector<std::uint64_t> high_rows;
};

} // namespace gr::pscc
