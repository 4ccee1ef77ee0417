// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/sync/alignment_search.h"

#include <gnuradio/pscc/encode.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace gr::pscc
{
namespace
{

// Each round starts in any state, which costs it delta bits of evidence. So it has at least so many
// steps, and so many more symbols than bits.
constexpr std::size_t min_round_steps = 64;
constexpr std::size_t min_round_redundancy = 128;

// Noise passes for a signal with a chance below exp(-odds): for a new lock, and for one held.
constexpr double lock_log_odds = 28;
constexpr double hold_log_odds = 5;

// In standard deviations of a rival's distance: the lead over every rival that gains a lock, and
// the lag behind one that a held lock is allowed.
constexpr double lock_lead = 1.5;
constexpr double hold_lag = 1;

// How far from an offset the orientations of QPSK are tried.
constexpr std::size_t qpsk_reach = 2;

// The symbols skipped after an onset, besides the memory, leave it this sure to lie before them.
constexpr double onset_log_odds = 6;
constexpr double max_onset_guard_rounds = 0.75;

std::size_t steps_of_round(const code& code)
{
    std::size_t steps = code.period();
    while (steps < min_round_steps || code.symbols_in(steps) % 2 != 0 ||
           code.symbols_in(steps) < steps * code.k() + min_round_redundancy)
        steps += code.period();
    return steps;
}

std::vector<std::int8_t> random_codeword(const code& code, std::size_t steps)
{
    std::mt19937 random; // NOLINT(cert-msc32-c,cert-msc51-cpp): any bits do, but always the same
    std::vector<std::uint8_t> bits(steps * code.k());
    std::generate(bits.begin(), bits.end(), [&] { return random() & 1; });
    std::vector<std::uint8_t> sent(code.symbols_in(steps));
    stream_encoder(code).encode(bits.data(), steps, sent.data());
    std::vector<std::int8_t> signs(sent.size());
    level({sent.data(), sent.size()}, signs.data());
    return signs;
}

} // namespace

// Only distances are wanted, so the traceback is long enough never to run within a round.
alignment_search::alignment_search(const code& code, bool qpsk)
    : d_code(code), d_period_symbols(code.symbols_in(code.period())),
      d_round_steps(steps_of_round(code)), d_round_symbols(code.symbols_in(d_round_steps)),
      d_margin(2 * d_period_symbols),
      d_always(d_period_symbols * (qpsk ? orientation::count : orientation::bpsk_count)),
      d_codeword(random_codeword(code, d_round_steps + 3 * code.period())),
      d_decoder(code, input_type::int8, d_round_steps + code.period() + 1)
{
    std::iota(d_always.begin(), d_always.end(), 0);
}

alignment_search::index alignment_search::index_of(alignment where) const
{
    return where.orientation.index() * d_period_symbols + where.offset;
}

alignment alignment_search::at(index which) const
{
    return {which % d_period_symbols, orientation(which / d_period_symbols)};
}

std::vector<alignment_search::index>
alignment_search::with_neighbours(std::vector<index> candidates, std::size_t offset) const
{
    for (unsigned turn = orientation::bpsk_count; turn < orientation::count; ++turn) {
        for (std::size_t i = 0; i <= 2 * qpsk_reach; ++i) {
            const std::size_t near = offset + i + qpsk_reach * (d_period_symbols - 1);
            candidates.push_back(index_of({near % d_period_symbols, orientation(turn)}));
        }
    }
    std::sort(candidates.begin(), candidates.end());
    candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
    return candidates;
}

alignment_search::round alignment_search::empty_round() const
{
    return {std::vector<std::int8_t>(d_round_symbols + 2 * d_margin),
            {},
            std::vector<double>(orientation::count * d_period_symbols, -1)};
}

void alignment_search::add_round(symbols received)
{
    round& added = d_rounds.emplace_back(empty_round());
    level(received, &added.levelled[d_margin]);
    added.odds = sign_odds(&added.levelled[d_margin], d_round_symbols);
}

/// Decodes more steps, and returns what they add to the best distance.
double alignment_search::add_distance(symbols steps)
{
    const double before = d_decoder.distance();
    d_unused_bits.clear();
    d_decoder.push(steps, d_unused_bits);
    return d_decoder.distance() - before;
}

/// Every alignment reads all of the round's symbols, and erasures fill its first and last periods.
void alignment_search::measure(round& measured, const std::vector<index>& candidates)
{
    const symbols raw(measured.levelled.data(), measured.levelled.size());
    symbols upright = raw;
    orientation applied;
    for (const index which : candidates) {
        if (measured.distances[which] >= 0)
            continue;
        const alignment where = at(which);
        if (!(where.orientation == applied)) {
            applied = where.orientation;
            upright = d_orienter.apply(applied, raw, 0, raw.size());
        }
        const std::size_t extra = where.offset == 0 ? 0 : d_period_symbols;
        d_decoder.reset(start::unknown);
        measured.distances[which] =
            add_distance(upright.slice(d_margin + where.offset - extra, d_round_symbols + extra));
    }
}

alignment_search::ranking alignment_search::rank(const std::vector<index>& candidates,
                                                 std::size_t latest)
{
    ranking ranked;
    for (const index which : candidates)
        ranked.emplace_back(0, which);
    for (std::size_t i = rounds() - latest; i < rounds(); ++i) {
        measure(d_rounds[i], candidates);
        for (auto& [distance, which] : ranked)
            distance += d_rounds[i].distances[which];
    }
    std::sort(ranked.begin(), ranked.end());
    return ranked;
}

/// Whether a codeword that arrives in one alignment is at no distance in the other.
bool alignment_search::twins(alignment one, alignment other)
{
    const symbols arriving =
        d_orienter.apply(one.orientation.inverse(), {d_codeword.data(), d_codeword.size()},
                         2 * d_period_symbols - one.offset, d_round_symbols);
    round trial = empty_round();
    std::copy_n(static_cast<const std::int8_t*>(arriving.data()), d_round_symbols,
                &trial.levelled[d_margin]);
    measure(trial, {index_of(other)});
    return trial.distances[index_of(other)] == 0;
}

/// The distance that noise brings any path below with a chance under exp(-log_odds).
double alignment_search::noise_floor(const sign_odds& odds, double log_odds) const
{
    const std::size_t free_bits =
        odds.size() / d_round_symbols * (d_code.delta() + d_code.k() * (d_round_steps + 1));
    return odds.chance_distance(std::log(2.0) * static_cast<double>(free_bits) + log_odds);
}

/// What an alignment may gain by having steps that are cut at the ends of the symbols.
double alignment_search::edge(const sign_odds& odds) const
{
    return odds.mean_magnitude() * std::max(static_cast<double>(d_code.n()) / 2, 2.0);
}

standing alignment_search::judge(const sign_odds& odds, index which, double distance,
                                 double rival) const
{
    const double lead = lock_lead * std::sqrt(odds.explain(rival).variance) + edge(odds);
    return {at(which), signal_fit(d_code, odds, distance, rival),
            distance < std::min(rival - lead, noise_floor(odds, lock_log_odds))};
}

std::optional<standing> alignment_search::winner()
{
    sign_odds odds;
    for (std::size_t latest = 1; latest <= rounds(); ++latest) {
        odds += d_rounds[rounds() - latest].odds;
        const auto [first_distance, first] = rank(d_always, latest).front();
        if (first_distance >= noise_floor(odds, lock_log_odds))
            continue;

        const ranking ranked = rank(with_neighbours(d_always, at(first).offset), latest);
        auto [distance, best] = ranked.front();
        auto rival = ranked.begin() + 1;
        index next_best = SIZE_MAX;
        for (; rival != ranked.end() && twins(at(best), at(rival->second)); ++rival) {
            next_best = std::min(next_best, std::max(best, rival->second));
            best = std::min(best, rival->second);
        }
        standing result =
            judge(odds, best, distance, rival == ranked.end() ? HUGE_VAL : rival->first);
        // A twin that only QPSK has is no concern where BPSK was expected and found.
        result.ambiguous = next_best < (best < d_always.size() ? d_always.size() : SIZE_MAX);
        if (result.clear)
            return result;
    }
    return std::nullopt;
}

std::optional<standing> alignment_search::uphold(alignment where)
{
    sign_odds odds;
    for (const round& each : d_rounds)
        odds += each.odds;
    const double distance = rank({index_of(where)}, rounds()).front().first;
    if (distance >= noise_floor(odds, hold_log_odds))
        return std::nullopt;

    const ranking ranked = rank(with_neighbours(d_always, where.offset), rounds());
    const auto best_other = std::find_if(ranked.begin(), ranked.end(), [&](const auto& entry) {
        return !twins(where, at(entry.second));
    });
    const double rival = best_other == ranked.end() ? HUGE_VAL : best_other->first;
    if (distance > rival + hold_lag * std::sqrt(odds.explain(distance).variance) + edge(odds))
        return std::nullopt;
    return judge(odds, index_of(where), distance, rival);
}

std::size_t alignment_search::onset(const standing& found)
{
    std::vector<std::int8_t> all;
    for (const round& each : d_rounds)
        all.insert(all.end(), &each.levelled[d_margin], &each.levelled[d_margin + d_round_symbols]);
    const symbols upright =
        d_orienter.apply(found.where.orientation, {all.data(), all.size()}, 0, all.size());
    const auto* const values = static_cast<const std::int8_t*>(upright.data());

    // Before the onset a symbol gives less evidence than the midpoint on average, and after it
    // more. So the running sum of the difference is least there.
    const signal_fit& fit = found.fit;
    const double midpoint = fit.evidence - fit.allowance;
    double sum = 0;
    double least = 0;
    std::size_t first = found.where.offset;
    std::size_t end = first;
    d_decoder.reset(start::unknown);
    while (end + d_period_symbols <= all.size()) {
        sum -= fit.slope->value * add_distance(upright.slice(end, d_period_symbols));
        for (std::size_t i = 0; i < d_period_symbols; ++i)
            sum += fit.slope->gain[std::abs(values[end++])] - midpoint;
        if (sum < least) {
            least = sum;
            first = end;
        }
    }
    if (first == found.where.offset)
        return first;

    // A few bits lost are better than a few wrong ones after the lock.
    const double guard = std::min(onset_log_odds / (fit.weight * fit.allowance),
                                  max_onset_guard_rounds * static_cast<double>(d_round_symbols));
    const std::size_t skipped =
        static_cast<std::size_t>(guard) + d_code.symbols_in(d_code.memory());
    return std::min(end, first + (skipped / d_period_symbols + 1) * d_period_symbols);
}

} // namespace gr::pscc
