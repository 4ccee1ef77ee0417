// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::pscc
{

struct code_tables;

/// A binary convolutional code: a small immutable value, cheap to copy and safe to share.
///
/// Each step shifts k bits into a register of k + delta. A branch of the trellis is that register,
/// `state << k | new bits`, with the step's first bit as the least significant. Bit i of a branch
/// selects row i of the stacked generator, and its low delta bits are the next state. Without
/// feedback the new bits are the input.
///
/// Whatever makes a code throws std::invalid_argument, naming the rule that was broken.
class PSCC_API code
{
public:
    static constexpr int max_dimension = 16;           ///< the largest k + delta
    static constexpr std::size_t max_n = 65535;        ///< the most symbols a step
    static constexpr std::size_t max_puncture = 65536; ///< the longest pattern

    /// The k-partial simplex code of degree delta, for k >= 1, delta >= 1 and k + delta <= 16.
    code(int k, int delta);

    /// The code that `text` names; str() is the way back.
    ///
    ///   1,6                          k and delta of a partial simplex code
    ///   ccsds                        one of names()
    ///   searched:10,8                delta and n of a code from the project's search
    ///   poly:7:171,-133              as for from_polynomials(), in octal; a minus sign inverts
    ///   matrix:2,2:15,13,7           k, delta and the columns, in octal with row 0 highest
    ///
    /// `:feedback=133` and `:puncture=1110` may follow, where the code has none of its own.
    explicit code(const std::string& text);

    /// A code with k = 1 and delta = `constraint_length` - 1. The highest of a generator's bits
    /// taps the newest input, as standards write it. `invert` is empty or has a flag for each.
    ///
    /// With `feedback`, written the same way, the register's newest bit is the input XOR the
    /// feedback's taps on the older bits. `puncture` repeats over the serial output, and 1 keeps a
    /// symbol. It must keep at least one of every step.
    static code from_polynomials(int constraint_length,
                                 const std::vector<std::uint32_t>& generators,
                                 const std::vector<bool>& invert = {}, std::uint32_t feedback = 0,
                                 const std::string& puncture = "1");

    /// As from_polynomials(), in the form of gr-fec and libfec: the lowest bit taps the newest
    /// input, and a negative polynomial inverts.
    static code from_gr_fec(int constraint_length, const std::vector<int>& polynomials,
                            const std::string& puncture = "1");

    /// A code for any k, from G_0 to G_memory as generator() gives them.
    static code from_generator(int k, std::size_t n, const std::vector<std::uint8_t>& generator,
                               const std::vector<bool>& invert = {},
                               const std::string& puncture = "1");

    /// The names of the standards' codes.
    static std::vector<std::string> names();

    /// Text from which an equal code can be made.
    std::string str() const;

    /// Message bits a step.
    int k() const { return d_k; }
    /// Bits of state.
    int delta() const { return d_delta; }
    /// Symbols a step, before puncturing.
    std::size_t n() const { return d_n; }
    /// Steps that an input stays in the state, and so the length of a terminated frame's tail.
    int memory() const { return (d_delta + d_k - 1) / d_k; }
    std::size_t states() const { return std::size_t{1} << d_delta; }
    std::size_t branches() const { return states() << d_k; }
    /// Message bits for each symbol sent, with no tail counted.
    double rate() const;

    /// Whether this is one of the paper's codes, as code(k, delta) makes it.
    bool is_partial_simplex() const { return d_tables == nullptr; }

    /// Symbol j of a branch is the parity of `branch & column(j)`, flipped if `inverted(j)`.
    std::uint32_t column(std::size_t j) const;
    bool inverted(std::size_t j) const;

    /// The bits of the state that are fed back. It is 0 unless k = 1.
    std::uint32_t feedback() const { return d_feedback; }
    /// The branch that leaves `state` on the k bits of `input`.
    std::uint32_t branch(std::uint32_t state, std::uint32_t input) const
    {
        return state << d_k | (input ^ fed_back(state));
    }
    /// The k message bits that lead onto a branch.
    std::uint32_t input(std::uint32_t branch) const
    {
        return (branch & ((1U << d_k) - 1)) ^ fed_back(branch >> d_k);
    }

    /// G_0 to G_memory, one bit a byte, row-major with shape (memory + 1, k, n). They act on the
    /// register, so feedback, inversion and puncturing do not show in them.
    std::vector<std::uint8_t> generator() const;

    // Steps count from the start of a frame or stream, where the puncturing pattern starts.

    bool punctured() const { return d_punctured; }
    /// The shortest pattern that has this effect.
    const std::string& puncture() const;
    /// Steps until the pattern and a step start together again.
    std::size_t period() const;
    /// Whether symbol j of this step is sent.
    bool sends(std::uint64_t step, std::size_t j) const;
    /// Symbols sent in the first `steps` steps.
    std::uint64_t symbols_in(std::uint64_t steps) const;
    /// Whole steps within the first `symbols` symbols sent.
    std::uint64_t steps_in(std::uint64_t symbols) const;
    /// The same code with every symbol sent.
    code unpunctured() const;

    // Distances count the symbols sent, wherever in the pattern two codewords part.

    /// The least distance, over steps 0 to j, of two codewords that part at step 0.
    /// Throws std::invalid_argument if j is negative.
    std::size_t column_distance(int j) const;
    /// The least distance of two codewords that part and meet again.
    std::size_t free_distance() const;
    /// Whether a finite number of wrong symbols can cause endless wrong bits.
    bool catastrophic() const;

    /// Codes are equal if they have the same trellis and send the same symbols, by any name.
    bool operator==(const code& other) const;
    bool operator!=(const code& other) const { return !(*this == other); }

private:
    friend struct code_tables;

    std::uint32_t fed_back(std::uint32_t state) const
    {
        return __builtin_parity(state & d_feedback);
    }

    int d_k;
    int d_delta;
    std::size_t d_n = 0;
    std::uint32_t d_feedback = 0;
    bool d_punctured = false;
    std::shared_ptr<const code_tables> d_tables; ///< the paper's codes need none
};

} // namespace gr::pscc
