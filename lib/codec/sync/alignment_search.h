// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/stream_decoder.h>

#include <deque>
#include <optional>
#include <vector>

namespace gr::pscc
{

/// Where steps start, counted from the first symbol searched, and which way up they are.
struct alignment {
    std::size_t offset = 0;
    bool inverted = false;

    bool operator==(const alignment& other) const
    {
        return offset == other.offset && inverted == other.inverted;
    }
};

/// How well an alignment and the best of its rivals fit some symbols. A fit is the correlation of
/// the best path over the sum of |r|, so 1 is a codeword.
struct standing {
    alignment where;
    double fit = 0;
    double rival_fit = 0;
    bool clear = false; ///< whether it beats noise and every rival beyond doubt
};

/// The standard deviation that strong Gaussian noise gives the fit of one step.
double fit_deviation(const code& code);

/// Scores all 2n alignments of a stream, round by round, by the metric of their best paths.
///
/// A score is a correlation, scaled so that a step of noise adds a variance of 1 to any one path.
/// Symbols are levelled and rounded to int8 first, so gain and wild values do not count.
class alignment_search
{
public:
    static constexpr std::size_t round_steps = 64;

    explicit alignment_search(const code& code);

    /// The symbols that so many rounds read: their steps, and what the last offset needs.
    std::size_t span(std::size_t rounds) const;

    std::size_t rounds() const { return d_rounds.size(); }

    /// Scores `span(1)` symbols, which start `round_steps` steps after the last round's.
    void add_round(symbols received);
    void drop_oldest_round() { d_rounds.pop_front(); }
    void clear() { d_rounds.clear(); }

    /// The alignment that is clear over the fewest latest rounds, if there is one.
    std::optional<standing> winner() const;

    /// The standing of `where` over all rounds, unless noise or a rival explains them better.
    std::optional<standing> uphold(alignment where) const;

    /// The first step from which `found` can be trusted, in the `span(rounds())` symbols searched.
    std::size_t onset(symbols received, const standing& found);

private:
    /// Sums over some steps, for each alignment: the upright ones, then the inverted.
    struct tally {
        std::size_t steps = 0;
        std::vector<double> scores;
        std::vector<double> fits; // times the steps
    };

    static void accumulate(tally& total, const tally& round);
    static std::size_t best_rival(const tally& total, std::size_t index);
    double noise_ceiling(std::size_t steps, double log_odds) const;
    standing judge(const tally& total, std::size_t index) const;
    void level(symbols received);
    void invert_levelled();
    double add_distance(std::size_t first, std::size_t steps);

    code d_code;
    stream_decoder d_decoder;
    std::deque<tally> d_rounds;
    std::vector<std::int8_t> d_levelled;
    std::vector<std::uint8_t> d_unused_bits;
};

} // namespace gr::pscc
