// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/symbols.h>

#include <array>

// How far a path's distance is from chance, at any code rate.
//
// Suppose that a symbol of magnitude m has a log-likelihood ratio of `slope` * m. A path at
// distance d is then exp(G - slope * d) times as likely as random signs, where G sums each symbol's
// gain, ln 2 - ln(1 + exp(-slope * m)). By Chernoff's bound, noise whose signs are independent
// gives one path that much evidence with a chance below its reciprocal, whatever the slope.

namespace gr::pscc
{

/// Writes the symbols as int8 with a median magnitude of 24, so that neither gain nor a wild value
/// counts. Gaussian noise then clips at 3.5 standard deviations.
void level(symbols received, std::int8_t* out);

/// One of a fixed set of slopes, in nats for each unit of a levelled symbol.
struct slope {
    static constexpr std::size_t magnitudes = 128;

    double value = 0;
    std::array<float, magnitudes> gain{};
    std::array<float, magnitudes> variance{}; ///< that the symbol adds to the true path's distance
};

/// Sums over some levelled symbols, for every slope.
class sign_odds
{
public:
    static constexpr std::size_t slopes = 33;

    /// How a distance is best explained.
    struct explanation {
        const pscc::slope* slope = nullptr;
        double gain = 0;
        double variance = 0; ///< of the distance
    };

    sign_odds() = default;
    sign_odds(const std::int8_t* levelled, std::size_t count);
    sign_odds& operator+=(const sign_odds& other);

    std::size_t size() const { return d_size; }
    double mean_magnitude() const { return d_magnitude / static_cast<double>(d_size); }

    /// Noise brings one path nearer than this with a chance below exp(-log_odds).
    double chance_distance(double log_odds) const;

    /// The slope that gives a path at this distance the most evidence.
    explanation explain(double distance) const;

private:
    std::size_t d_size = 0;
    double d_magnitude = 0;
    std::array<double, slopes> d_gain{};
    std::array<double, slopes> d_variance{};
};

} // namespace gr::pscc
