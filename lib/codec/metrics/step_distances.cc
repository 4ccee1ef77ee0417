// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/metrics/step_distances.h"

#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/block_code.h>

#include "codec/metrics/column_basis.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::pscc
{
namespace
{

/// Writes, for each symbol, its distance from a 0 and then its distance from a 1.
void bit_distances(const float* symbols, std::size_t count, double* pairs)
{
    for (std::size_t i = 0; i < count; ++i) {
        const double symbol = std::clamp<double>(symbols[i], -sure_weight, sure_weight);
        pairs[2 * i] = std::max(symbol, 0.0);
        pairs[2 * i + 1] = std::max(-symbol, 0.0);
    }
}

/// The Hadamard transform with no subtraction. Pair j holds the distances to row j and to its
/// complement, so to negate a value is to swap its pair.
void transform_pairs(double* pairs, std::size_t count)
{
    for (std::size_t stride = 1; stride < count; stride *= 2)
        for (std::size_t group = 0; group < count; group += 2 * stride)
            for (std::size_t j = group; j < group + stride; ++j) {
                double* const a = pairs + 2 * j;
                double* const b = pairs + 2 * (j + stride);
                const double a0 = a[0];
                const double a1 = a[1];
                const double b0 = b[0];
                const double b1 = b[1];
                a[0] = a0 + b0;
                a[1] = a1 + b1;
                b[0] = a0 + b1;
                b[1] = a1 + b0;
            }
}

} // namespace

double reported_distance(double sum)
{
    return sum < sure_weight / 2 ? std::max(sum, 0.0) : std::numeric_limits<double>::infinity();
}

step_distances::step_distances(const code& code) : d_code(code) {}

/// The buffers are made on first use, since most decoders never take a step this way.
void step_distances::prepare()
{
    if (!d_distances.empty())
        return;
    d_distances.resize(d_code.branches());
    d_scratch.resize(2 * d_code.n());
    d_codeword.resize(d_code.n());
    if (d_code.is_partial_simplex())
        return;
    const column_basis basis(d_code);
    for (std::size_t j = 0; j < d_code.n(); ++j)
        d_places.push_back(2 * basis.bins[j] + (d_code.inverted(j) ? 1 : 0));
    for (std::uint32_t branch = 0; branch < d_code.branches(); ++branch)
        d_labels.push_back(basis.label(branch));
    d_bins.resize(2 * basis.labels());
}

const double* step_distances::transform(const float* step)
{
    prepare();
    bit_distances(step, d_code.n(), d_scratch.data());
    if (d_code.is_partial_simplex())
        transform_blocks();
    else
        transform_bins();
    return d_distances.data();
}

void step_distances::transform_bins()
{
    std::fill(d_bins.begin(), d_bins.end(), 0.0);
    for (std::size_t i = 0; i < d_scratch.size(); ++i)
        d_bins[d_places[i / 2] ^ i % 2] += d_scratch[i];
    transform_pairs(d_bins.data(), d_bins.size() / 2);
    for (std::size_t branch = 0; branch < d_distances.size(); ++branch)
        d_distances[branch] = d_bins[2 * d_labels[branch]];
}

void step_distances::transform_blocks()
{
    // Block l adds its entry `branch >> l`. Summing from the narrowest block up takes 2 n steps.
    std::fill_n(d_distances.begin(), d_code.states(), 0.0);
    for (std::size_t width = d_code.states(); width < d_code.branches(); width *= 2) {
        double* const pairs = &d_scratch[2 * (d_code.branches() - 2 * width)];
        transform_pairs(pairs, width);
        for (std::size_t i = 2 * width; i-- > 0;)
            d_distances[i] = d_distances[i / 2] + pairs[i];
    }
}

const double* step_distances::compare(const float* step)
{
    prepare();
    const std::size_t n = d_code.n();
    bit_distances(step, n, d_scratch.data());
    for (std::uint32_t branch = 0; branch < d_code.branches(); ++branch) {
        if (branch % 256 == 255)
            poll_interruption();
        branch_codeword(d_code, branch, d_codeword.data());
        std::array<double, 2> sums{}; // two halve the chain of dependent additions
        for (std::size_t i = 0; i < n; ++i)
            sums[i % 2] += d_scratch[2 * i + d_codeword[i]];
        d_distances[branch] = sums[0] + sums[1];
    }
    return d_distances.data();
}

} // namespace gr::pscc
