// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/sync/fit_alarm.h"
#include "codec/sync/orientation.h"

#include <gnuradio/pscc/stream_decoder.h>

#include <deque>
#include <optional>
#include <vector>

namespace gr::pscc
{

/// Where the code's periods start, and what sets the symbols upright. Both count from the first
/// symbol searched. Without puncturing, a period is a step.
struct alignment {
    std::size_t offset = 0;
    pscc::orientation orientation;
};

/// How an alignment stands over some symbols.
struct standing {
    alignment where;
    signal_fit fit;
    bool clear = false;     ///< whether it beats noise and every rival beyond doubt
    bool ambiguous = false; ///< whether the winner has a twin that the user's signal might be in
};

/// Compares the alignments of a stream, round by round, by the distance of their best paths.
///
/// Two alignments are twins if every codeword in one is a codeword in the other, as when a code
/// cannot show its polarity. Twins are no rivals: the one with the lowest orientation stands.
class alignment_search
{
public:
    /// With `qpsk` it tries every orientation at every offset. Without, it tries those of QPSK only
    /// around an alignment that beats noise, since turned QPSK can pass for BPSK a symbol off.
    alignment_search(const code& code, bool qpsk);

    /// A round is whole periods, and an even number of symbols.
    std::size_t round_steps() const { return d_round_steps; }
    std::size_t round_symbols() const { return d_round_symbols; }
    /// How many alignments a round decodes, at the least, while there is a signal.
    std::size_t cost() const { return with_neighbours(d_always, 0).size(); }

    std::size_t rounds() const { return d_rounds.size(); }

    /// Takes the `round_symbols()` symbols that follow the last round's.
    void add_round(symbols received);
    void drop_oldest_round() { d_rounds.pop_front(); }
    void clear() { d_rounds.clear(); }

    /// The alignment that is clear over the fewest latest rounds, if there is one.
    std::optional<standing> winner();

    /// The standing of `where` over all rounds, unless noise or a rival explains them better.
    std::optional<standing> uphold(alignment where);

    bool twins(alignment one, alignment other);

    /// The first symbol, at a period's start, from which `found` can be trusted.
    std::size_t onset(const standing& found);

private:
    /// An alignment's orientation times the symbols of a period, plus its offset.
    using index = std::size_t;
    /// Distances and their alignments, nearest first.
    using ranking = std::vector<std::pair<double, index>>;

    struct round {
        std::vector<std::int8_t> levelled; ///< between two margins of erasures
        sign_odds odds;
        std::vector<double> distances; ///< by index; negative until asked for
    };

    index index_of(alignment where) const;
    alignment at(index which) const;
    std::vector<index> with_neighbours(std::vector<index> candidates, std::size_t offset) const;
    round empty_round() const;
    void measure(round& measured, const std::vector<index>& candidates);
    double add_distance(symbols steps);
    ranking rank(const std::vector<index>& candidates, std::size_t latest);
    double noise_floor(const sign_odds& odds, double log_odds) const;
    double edge(const sign_odds& odds) const;
    standing judge(const sign_odds& odds, index which, double distance, double rival) const;

    code d_code;
    std::size_t d_period_symbols;
    std::size_t d_round_steps;
    std::size_t d_round_symbols;
    std::size_t d_margin;
    std::vector<index> d_always;         // the candidates of every round, in order
    std::vector<std::int8_t> d_codeword; // of random bits, to find twins with
    stream_decoder d_decoder;
    orienter d_orienter;
    std::deque<round> d_rounds;
    std::vector<std::uint8_t> d_unused_bits;
};

} // namespace gr::pscc
