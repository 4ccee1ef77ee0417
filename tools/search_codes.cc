// SPDX-License-Identifier: GPL-3.0-or-later
// Searches for good convolutional codes of rate 1/n, by hill-climbing on the union bound.
//
//   search_codes DELTA N   prints one code's generators, in octal
//   search_codes           prints the rows of lib/codec/code/searched_table.cc
//
// Build it with `cmake --build build --target search_codes`.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <limits>
#include <numeric>
#include <random>
#include <vector>

namespace
{

/// The highest of a generator's delta + 1 bits taps the newest input.
using generators = std::vector<std::uint32_t>;

constexpr double unbounded = std::numeric_limits<double>::infinity();

/// Whether the generators share a factor, so that an endless error costs only a finite distance.
bool catastrophic(const generators& code)
{
    std::uint32_t common = 0;
    for (std::uint32_t other : code) {
        while (other != 0) { // Euclid's algorithm over GF(2), with factors of x dropped
            while ((other & 1U) == 0)
                other >>= 1;
            if (common > other || common == 0)
                std::swap(common, other);
            if (other != 0)
                other ^= common;
        }
    }
    return common != 1;
}

/// exp(-Es/N0) where such codes are used: the fewer states and symbols, the further above the
/// cutoff rate, at which the union bound diverges.
double bhattacharyya(int delta, int n)
{
    const double at_cutoff = std::pow(2, 1 - 1.0 / n) - 1;
    const double margin_db = (4 + 16.0 / n) / delta;
    return std::pow(at_cutoff, std::pow(10, margin_db / 10));
}

/// Sums, over all error events, their wrong bits times bhattacharyya() to the power of their
/// distance. A branch is `input << delta | state`, and leads to state `branch >> 1`.
class union_bound
{
public:
    union_bound(int delta, int n)
        : d_states(std::size_t{1} << delta), d_steps(3 * delta + 10), d_parity(2 * d_states),
          d_weight(2 * d_states), d_gain(2 * d_states), d_paths(d_states), d_errors(d_states),
          d_next_paths(d_states), d_next_errors(d_states)
    {
        for (int weight = 0; weight <= n; ++weight)
            d_power.push_back(static_cast<float>(std::pow(bhattacharyya(delta, n), weight)));
    }

    /// The bound, or `unbounded` as soon as it is known to exceed `limit`.
    double operator()(const generators& code, double limit)
    {
        if (catastrophic(code))
            return unbounded;
        weigh_branches(code);
        std::fill(d_paths.begin(), d_paths.end(), 0);
        std::fill(d_errors.begin(), d_errors.end(), 0);
        d_paths[d_states / 2] = d_errors[d_states / 2] = d_gain[d_states];

        double sum = 0;
        double returned = 0;
        for (int step = 0; step < d_steps && sum < limit; ++step)
            sum += returned = advance();
        if (sum >= limit)
            return unbounded;
        // The longer events fall off as a geometric series.
        const double before = std::accumulate(d_errors.begin(), d_errors.end(), 0.0);
        advance();
        const double ratio = std::accumulate(d_errors.begin(), d_errors.end(), 0.0) / before;
        return ratio < 1 ? sum + returned * ratio / (1 - ratio) : unbounded;
    }

private:
    void weigh_branches(const generators& code)
    {
        std::fill(d_weight.begin(), d_weight.end(), 0);
        std::uint8_t* const parity = d_parity.data();
        for (std::uint32_t generator : code) {
            for (std::size_t known = 1; known < d_parity.size(); known *= 2, generator >>= 1) {
                std::transform(parity, parity + known, parity + known,
                               [generator](std::uint8_t bit) { return bit ^ (generator & 1U); });
            }
            std::transform(d_weight.begin(), d_weight.end(), parity, d_weight.begin(),
                           std::plus<>());
        }
        std::transform(d_weight.begin(), d_weight.end(), d_gain.begin(),
                       [this](std::uint8_t weight) { return d_power[weight]; });
    }

    /// Extends every path by a step. Returns the share of those that are back in state 0.
    double advance()
    {
        const std::size_t half = d_states / 2;
        for (std::size_t input = 0; input < 2; ++input) {
            const float* gain = &d_gain[input * d_states];
            float* __restrict paths = &d_next_paths[input * half];
            float* __restrict errors = &d_next_errors[input * half];
            for (std::size_t i = 0; i < half; ++i)
                paths[i] = d_paths[2 * i] * gain[2 * i] + d_paths[2 * i + 1] * gain[2 * i + 1];
            for (std::size_t i = 0; i < half; ++i) {
                errors[i] = d_errors[2 * i] * gain[2 * i] + d_errors[2 * i + 1] * gain[2 * i + 1] +
                            static_cast<float>(input) * paths[i];
            }
        }
        const double returned = d_next_errors[0];
        d_next_paths[0] = d_next_errors[0] = 0;
        d_paths.swap(d_next_paths);
        d_errors.swap(d_next_errors);
        return returned;
    }

    std::size_t d_states;
    int d_steps;
    std::vector<float> d_power;
    std::vector<std::uint8_t> d_parity;
    std::vector<std::uint8_t> d_weight;
    std::vector<float> d_gain;
    std::vector<float> d_paths;
    std::vector<float> d_errors;
    std::vector<float> d_next_paths;
    std::vector<float> d_next_errors;
};

/// Changes one generator at a time and keeps what lowers the bound, with a fresh start whenever
/// nothing has for a while.
generators search(int delta, int n)
{
    std::mt19937 random(100 * delta + n);
    const auto tap = [&] { return std::uint32_t{1} << random() % (delta + 1); };
    const auto fresh = [&] {
        return static_cast<std::uint32_t>(random() % (1U << delta)) | 1U << delta | 1U;
    };
    const int trials = std::min(1 << (26 - delta), 1 << 15);
    const int patience = 20 * n * delta;

    union_bound bound(delta, n);
    generators best;
    generators current(n);
    double best_bound = unbounded;
    double current_bound = unbounded;
    for (int trial = 0, stalled = 0; trial < trials; ++trial, ++stalled) {
        generators candidate = current;
        if (stalled > patience || current_bound == unbounded) {
            std::generate(candidate.begin(), candidate.end(), fresh);
            current_bound = unbounded;
        } else {
            std::uint32_t& changed = candidate[random() % n];
            const auto move = random() % 3;
            changed = move == 0 ? fresh() : changed ^ tap();
            if (move == 2)
                changed ^= tap();
        }
        if (const double value = bound(candidate, current_bound); value < current_bound) {
            current = candidate;
            current_bound = value;
            stalled = 0;
        }
        if (current_bound < best_bound) {
            best = current;
            best_bound = current_bound;
        }
    }
    std::sort(best.rbegin(), best.rend());
    return best;
}

void print(const generators& code, const char* before, const char* after)
{
    for (std::size_t j = 0; j < code.size(); ++j)
        std::printf("%s%#o", j == 0 ? before : ", ", code[j]);
    std::puts(after);
}

} // namespace

int main(int argc, char** argv)
{
    if (argc == 1) {
        for (int delta = 2; delta <= 14; ++delta) {
            for (const int n : {2, 3, 4, 6, 8, 16}) {
                std::printf("{%d, ", delta);
                print(search(delta, n), "{", "}},");
            }
        }
        return 0;
    }
    const long delta = argc == 3 ? std::strtol(argv[1], nullptr, 10) : 0;
    const long n = argc == 3 ? std::strtol(argv[2], nullptr, 10) : 0;
    if (delta < 2 || delta > 15 || n < 2 || n > 64) {
        std::fputs("usage: search_codes [DELTA N], with DELTA 2 to 15 and N 2 to 64\n", stderr);
        return 2;
    }
    print(search(static_cast<int>(delta), static_cast<int>(n)), "", "");
    return 0;
}
