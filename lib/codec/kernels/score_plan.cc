// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/score_plan.h"

#include "codec/metrics/column_basis.h"

#include <algorithm>

namespace gr::pscc
{
namespace
{

std::uint32_t branch_at(std::size_t vector, std::size_t lane, std::size_t lanes)
{
    return 2 * (vector / 2 * lanes + lane) + vector % 2;
}

bool code_bit(const code& code, std::uint32_t branch, std::size_t j)
{
    return (__builtin_parity(branch & code.column(j)) != 0) != code.inverted(j);
}

/// The additions that filling a table takes, if each symbol is added to every entry so far.
std::size_t additions_by_symbol(const std::vector<std::uint32_t>& bins)
{
    std::size_t entries = 1;
    std::size_t additions = 0;
    for (const std::uint32_t bin : bins) {
        entries *= bin == entries ? 2 : 1;
        additions += entries;
    }
    return additions;
}

} // namespace

template <typename T>
score_plan<T> score_plan<T>::by_table(const code& code, std::size_t lanes, bool whole)
{
    const auto vector_bits = ~static_cast<std::uint32_t>(2 * lanes - 2);
    column_basis basis(code, vector_bits);
    if (whole) {
        basis.pivots.resize(code.n());
        for (std::size_t j = 0; j < code.n(); ++j) {
            basis.pivots[j] = code.column(j) & vector_bits;
            basis.bins[j] = 1U << j;
        }
    }

    score_plan plan;
    plan.patterns = allocate<T>(code.n() * lanes);
    for (std::size_t j = 0; j < code.n(); ++j)
        for (std::size_t lane = 0; lane < lanes; ++lane)
            plan.patterns[j * lanes + lane] = code_bit(code, branch_at(0, lane, lanes), j) ? -1 : 1;
    plan.entries = basis.labels();
    plan.bins = basis.bins;
    for (std::size_t vector = 0; vector < code.branches() / lanes; ++vector)
        plan.offsets.push_back(basis.label(branch_at(vector, 0, lanes)) * lanes);
    plan.transform =
        2 * (code.n() + plan.entries * (basis.rank() + 1)) < additions_by_symbol(plan.bins);
    return plan;
}

template <typename T>
score_plan<T> score_plan<T>::by_products(const code& code, std::size_t lanes)
{
    const std::size_t pairs = (code.n() + 1) / 2;
    score_plan plan;
    plan.patterns = allocate<T>(code.branches() * pairs);
    std::fill_n(plan.patterns.get(), code.branches() * pairs, 0);
    for (std::size_t vector = 0; vector < code.branches() / lanes; ++vector)
        for (std::size_t j = 0; j < code.n(); ++j)
            for (std::size_t lane = 0; lane < lanes; ++lane)
                if (!code_bit(code, branch_at(vector, lane, lanes), j))
                    plan.patterns[(vector * pairs + j / 2) * lanes + lane] += j % 2 == 0 ? 1 : 256;
    return plan;
}

template struct score_plan<float>;
template struct score_plan<std::int16_t>;
template struct score_plan<std::int32_t>;

} // namespace gr::pscc
