// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/code/code_tables.h"
#include "codec/code/partial_simplex.h"

#include <algorithm>
#include <numeric>
#include <sstream>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

using std::to_string;

std::string octal(std::uint64_t value)
{
    std::ostringstream text;
    text << std::oct << value;
    return text.str();
}

void check_n(std::size_t n)
{
    if (n < 1 || n > code::max_n)
        throw std::invalid_argument("a code must have 1 to " + to_string(code::max_n) +
                                    " generators, got " + to_string(n));
}

/// The shortest pattern that repeats to the same.
std::string checked_pattern(const std::string& pattern)
{
    if (pattern.empty() || pattern.find_first_not_of("01") != std::string::npos)
        throw std::invalid_argument("puncture must be a pattern of 0 and 1, got '" + pattern + "'");
    if (pattern.size() > code::max_puncture)
        throw std::invalid_argument("puncture must have at most " + to_string(code::max_puncture) +
                                    " digits, got " + to_string(pattern.size()));
    return pattern.substr(0, (pattern + pattern).find(pattern, 1));
}

std::vector<std::uint64_t> count_sent(const std::string& pattern, std::size_t n)
{
    std::vector<std::uint64_t> ones_before{0};
    for (const char digit : pattern)
        ones_before.push_back(ones_before.back() + (digit == '1' ? 1 : 0));

    const std::size_t length = pattern.size();
    std::vector<std::uint64_t> sent{0};
    for (std::uint64_t step = 1; step <= length / std::gcd(length, n); ++step) {
        sent.push_back(step * n / length * ones_before.back() + ones_before[step * n % length]);
        if (sent[step] == sent[step - 1])
            throw std::invalid_argument("puncture must keep a symbol of every step, but it "
                                        "removes all " +
                                        to_string(n) + " of step " + to_string(step - 1));
    }
    return sent;
}

/// The codewords of the branches `i << shift`, for i below `count`, without inversion.
std::vector<std::uint64_t> codeword_rows(const std::vector<std::uint32_t>& columns,
                                         std::size_t words, int shift, std::size_t count)
{
    std::vector<std::uint64_t> rows(count * words);
    for (std::uint32_t i = 0; i < count; ++i) {
        auto* const row = reinterpret_cast<std::uint8_t*>(&rows[i * words]);
        for (std::size_t j = 0; j < columns.size(); ++j)
            row[j] = __builtin_parity(i << shift & columns[j]);
    }
    return rows;
}

void add_codeword_rows(code_tables& tables, std::size_t branches)
{
    const code_description& code = tables.description;
    const std::size_t words = tables.row_words = (code.columns.size() + 7) / 8;
    tables.low_rows = codeword_rows(code.columns, words, 0, std::min<std::size_t>(branches, 256));
    tables.high_rows = codeword_rows(code.columns, words, 8, (branches + 255) / 256);
    for (std::size_t row = 0; row < tables.high_rows.size(); row += words)
        for (std::size_t j = 0; j < code.columns.size(); ++j)
            reinterpret_cast<std::uint8_t*>(&tables.high_rows[row])[j] ^= code.inverted[j] ? 1 : 0;
}

bool same_code(const code_description& a, const code_description& b)
{
    return a.k == b.k && a.delta == b.delta && a.columns == b.columns && a.inverted == b.inverted &&
           a.feedback == b.feedback && a.puncture == b.puncture;
}

} // namespace

void check_shape(int k, int delta)
{
    if (k < 1)
        throw std::invalid_argument("k must be at least 1, got " + to_string(k));
    if (delta < 1)
        throw std::invalid_argument("delta must be at least 1, got " + to_string(delta));
    const std::int64_t dimension = std::int64_t{k} + delta;
    if (dimension > code::max_dimension)
        throw std::invalid_argument("k + delta must be at most " + to_string(code::max_dimension) +
                                    ", got " + to_string(dimension));
}

void check_constraint_length(int constraint_length)
{
    if (constraint_length < 2 || constraint_length > code::max_dimension)
        throw std::invalid_argument("the constraint length must be from 2 to " +
                                    to_string(code::max_dimension) + ", got " +
                                    to_string(constraint_length));
}

std::uint32_t reversed_bits(std::uint32_t value, int width)
{
    std::uint32_t reversed = 0;
    for (int bit = 0; bit < width; ++bit)
        reversed = reversed << 1 | (value >> bit & 1);
    return reversed;
}

std::uint32_t polynomial_taps(const std::string& what, std::uint64_t polynomial, int width)
{
    if (polynomial == 0 || polynomial >> width != 0)
        throw std::invalid_argument(what + " must be nonzero and fit in " + to_string(width) +
                                    " bits, so from 1 to octal " + octal((1U << width) - 1) +
                                    ", got octal " + octal(polynomial) + " (decimal " +
                                    to_string(polynomial) + ")");
    return reversed_bits(polynomial, width);
}

std::uint32_t feedback_taps(std::uint64_t polynomial, int constraint_length)
{
    const std::uint32_t taps = polynomial_taps("feedback", polynomial, constraint_length);
    if ((taps & 1) == 0)
        throw std::invalid_argument(
            "feedback must have the highest of its " + to_string(constraint_length) +
            " bits set, which stands for the input, got octal " + octal(polynomial));
    return taps >> 1;
}

code_description describe(const code& code)
{
    if (!code.is_partial_simplex())
        return code_tables::of(code).description;
    code_description description;
    description.k = code.k();
    description.delta = code.delta();
    for (std::size_t j = 0; j < code.n(); ++j)
        description.columns.push_back(code.column(j));
    description.inverted.resize(code.n());
    return description;
}

code code_tables::make(code_description description)
{
    code made(description.k, description.delta);
    const std::size_t n = description.columns.size();
    check_n(n);
    if (description.inverted.empty())
        description.inverted.resize(n);
    if (description.inverted.size() != n)
        throw std::invalid_argument("invert must have a flag for each of the " + to_string(n) +
                                    " generators, got " + to_string(description.inverted.size()));
    description.puncture = checked_pattern(description.puncture);
    if (n == made.n() && same_code(description, describe(made)))
        return made;

    auto tables = std::make_shared<code_tables>();
    tables->sent_before = count_sent(description.puncture, n);
    made.d_n = n;
    made.d_feedback = description.feedback;
    made.d_punctured = description.puncture != "1";
    tables->description = std::move(description);
    add_codeword_rows(*tables, made.branches());
    made.d_tables = std::move(tables);
    return made;
}

code::code(int k, int delta) : d_k(k), d_delta(delta)
{
    check_shape(k, delta);
    d_n = branches() - states();
}

code code::from_polynomials(int constraint_length, const std::vector<std::uint32_t>& generators,
                            const std::vector<bool>& invert, std::uint32_t feedback,
                            const std::string& puncture)
{
    check_constraint_length(constraint_length);
    code_description description;
    description.delta = constraint_length - 1;
    for (const std::uint32_t generator : generators)
        description.columns.push_back(polynomial_taps("a generator", generator, constraint_length));
    description.inverted = invert;
    description.feedback = feedback != 0 ? feedback_taps(feedback, constraint_length) : 0;
    description.puncture = puncture;
    return code_tables::make(std::move(description));
}

code code::from_gr_fec(int constraint_length, const std::vector<int>& polynomials,
                       const std::string& puncture)
{
    check_constraint_length(constraint_length);
    std::vector<std::uint32_t> generators;
    std::vector<bool> invert;
    for (const std::int64_t polynomial : polynomials) {
        generators.push_back(
            polynomial_taps("a polynomial", std::abs(polynomial), constraint_length));
        invert.push_back(polynomial < 0);
    }
    return from_polynomials(constraint_length, generators, invert, 0, puncture);
}

code code::from_generator(int k, std::size_t n, const std::vector<std::uint8_t>& generator,
                          const std::vector<bool>& invert, const std::string& puncture)
{
    check_shape(k, 1);
    check_n(n);
    const std::size_t rows = generator.size() / n;
    if (generator.size() % (k * n) != 0 || rows / k < 2)
        throw std::invalid_argument("a generator must hold at least two whole matrices of k by n "
                                    "bits, G_0 and G_1, got " +
                                    to_string(generator.size()) + " bits");
    const auto last_one =
        std::find_if(generator.rbegin(), generator.rend(), [](auto bit) { return bit != 0; });
    if (last_one == generator.rend())
        throw std::invalid_argument("a generator must not be all zeros");

    // Rows of zeros that end G_memory need no state, but the memory stays as it was given.
    const std::size_t used = std::max((generator.rend() - last_one + n - 1) / n, rows - k + 1);
    code_description description;
    description.k = k;
    description.delta = static_cast<int>(std::min<std::size_t>(used - k, INT32_MAX));
    check_shape(k, description.delta);
    description.columns.resize(n);
    for (std::size_t i = 0; i < used * n; ++i)
        description.columns[i % n] |= (generator[i] != 0 ? 1U : 0U) << i / n;
    description.inverted = invert;
    description.puncture = puncture;
    return code_tables::make(std::move(description));
}

double code::rate() const
{
    return static_cast<double>(d_k * period()) / static_cast<double>(symbols_in(period()));
}

std::uint32_t code::column(std::size_t j) const
{
    return d_tables ? d_tables->description.columns[j] : partial_simplex::column(*this, j);
}

bool code::inverted(std::size_t j) const { return d_tables && d_tables->description.inverted[j]; }

std::vector<std::uint8_t> code::generator() const
{
    // Where k does not divide delta, the last rows of G_memory stay zero.
    std::vector<std::uint8_t> rows(d_n * d_k * (memory() + 1));
    for (std::size_t j = 0; j < d_n; ++j) {
        const std::uint32_t taps = column(j);
        for (int row = 0; row < d_k + d_delta; ++row)
            rows[row * d_n + j] = taps >> row & 1;
    }
    return rows;
}

const std::string& code::puncture() const
{
    static const std::string keep_all = "1";
    return d_tables ? d_tables->description.puncture : keep_all;
}

std::size_t code::period() const { return d_punctured ? d_tables->sent_before.size() - 1 : 1; }

bool code::sends(std::uint64_t step, std::size_t j) const
{
    return !d_punctured || puncture()[(step % period() * d_n + j) % puncture().size()] == '1';
}

std::uint64_t code::symbols_in(std::uint64_t steps) const
{
    if (!d_punctured)
        return steps * d_n;
    const auto& sent = d_tables->sent_before;
    return steps / period() * sent.back() + sent[steps % period()];
}

std::uint64_t code::steps_in(std::uint64_t symbols) const
{
    if (!d_punctured)
        return symbols / d_n;
    const auto& sent = d_tables->sent_before;
    const auto beyond = std::upper_bound(sent.begin(), sent.end(), symbols % sent.back());
    return symbols / sent.back() * period() + (beyond - sent.begin() - 1);
}

code code::unpunctured() const
{
    if (!d_punctured)
        return *this;
    code_description description = d_tables->description;
    description.puncture = "1";
    description.name.clear();
    return code_tables::make(std::move(description));
}

bool code::operator==(const code& other) const
{
    if (d_tables && other.d_tables)
        return same_code(d_tables->description, other.d_tables->description);
    return d_tables == other.d_tables && d_k == other.d_k && d_delta == other.d_delta;
}

} // namespace gr::pscc
