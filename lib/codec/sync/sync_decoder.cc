// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/sync_decoder.h>

#include "codec/sync/alignment_search.h"
#include "codec/sync/fit_alarm.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

// A search looks back over at most so many rounds, which sets the weakest signal that locks.
constexpr std::size_t max_search_rounds = 16;

// A lock in doubt is upheld after the first number of rounds at the soonest, and given up after
// the second at the latest.
constexpr std::size_t min_check_rounds = 2;
constexpr std::size_t max_check_rounds = 4;

// A locked stream is decoded in pieces of at most the first number of steps, and the alarm is
// given the fit of at least the second at a time.
constexpr std::size_t max_piece_steps = 64;
constexpr std::size_t min_watch_steps = 24;

// Symbols are set upright and shown to the listener in batches that stay in the cache.
constexpr std::size_t batch_symbols = 32768;

// A lock is also checked without an alarm: a clear one so seldom that the checks add one part in
// this many to the decoding, and one that was upheld without a clear lead after so many rounds.
constexpr std::size_t check_spacing = 64;

const code& accepted(const code& code)
{
    const std::size_t period = code.symbols_in(code.period());
    if (period > sync_decoder::max_symbols_per_step) {
        throw std::invalid_argument("sync needs a code with at most " +
                                    std::to_string(sync_decoder::max_symbols_per_step) +
                                    " symbols a " + (code.punctured() ? "period" : "step") +
                                    ", got " + std::to_string(period) + " for " + code.str());
    }
    if (code.rate() > sync_decoder::max_rate) {
        throw std::invalid_argument("sync needs a code of rate 15/16 or less, got " +
                                    std::to_string(code.period() * code.k()) + "/" +
                                    std::to_string(period) + " for " + code.str());
    }
    return code;
}

/// `how` counts from the stream's first symbol, where a pair starts unless it swaps others.
sync_decoder::qpsk_phase phase_of(orientation how)
{
    const bool in_phase = how.inverts(how.pair_start());
    const bool quadrature = how.inverts(how.pair_start() + 1);
    return {(how.swaps() ? 1 : 0) + (in_phase ? 2 : 0), (in_phase != quadrature) != how.swaps()};
}

} // namespace

class sync_decoder::impl
{
public:
    impl(const code& code, input_type type, std::size_t traceback, listener& listener, bool qpsk)
        : d_code(accepted(code)), d_type(type), d_listener(listener),
          d_decoder(code, type, traceback), d_search(code, qpsk), d_held(symbol_size(type)),
          d_alarm(code)
    {
    }

    std::size_t traceback() const { return d_decoder.traceback(); }
    bool locked() const { return d_state != state::searching; }
    qpsk_phase phase() const { return phase_of(d_orientation); }
    bool ambiguous() const { return d_ambiguous; }
    std::uint64_t oldest_symbol() const { return d_position; }

    void push(symbols received)
    {
        if (received.type() != d_type)
            throw std::invalid_argument("the symbols are not of the decoder's input type");
        while (received.size() > 0) {
            std::size_t used = 0;
            if (d_state == state::following && held().size() == 0 && !d_orientation.swaps())
                used = follow(received, 0);
            if (used > 0) {
                std::memcpy(d_held.data(), received.slice(used - 1, 1).data(), d_held.size());
            } else {
                used = std::min(received.size(), symbols_wanted() - held().size());
                const auto* bytes = static_cast<const std::uint8_t*>(received.data());
                d_held.insert(d_held.end(), bytes, bytes + used * symbol_size(d_type));
                work_on_held();
            }
            received = received.slice(used, received.size() - used);
        }
    }

    std::size_t flush()
    {
        // A check that is cut short gives the lock the benefit of the doubt.
        if (d_state == state::checking && d_search.rounds() > 0 && !d_search.uphold(incumbent()))
            lose_lock();
        if (d_state == state::searching)
            return 0;
        const std::size_t steps = d_code.steps_in(d_code.symbols_in(d_steps) + held().size());
        const symbols last = upright(all_held(), 1, next_symbols(steps - d_steps));
        d_decoder.push(last, d_bits);
        d_listener.on_steps(last);
        skip_held(last.size());
        d_decoder.flush(d_bits);
        release_bits();
        return held().size();
    }

    void reset()
    {
        d_state = state::searching;
        d_position = 0;
        d_held.assign(symbol_size(d_type), 0);
        d_search.clear();
    }

private:
    enum class state {
        searching, ///< no lock; the latest rounds are held
        following, ///< locked and decoding; less than a piece is held
        checking,  ///< locked but in doubt; all since the alarm is held, from a step's start
    };

    symbols all_held() const
    {
        return {d_type, d_held.data(), d_held.size() / symbol_size(d_type)};
    }
    symbols held() const { return all_held().slice(1, all_held().size() - 1); }

    void forget_held(std::size_t count)
    {
        d_held.erase(d_held.begin(),
                     d_held.begin() + static_cast<std::ptrdiff_t>(count * symbol_size(d_type)));
    }

    void skip_held(std::size_t count)
    {
        forget_held(count);
        d_position += count;
    }

    /// How many symbols must be held for the next move.
    std::size_t symbols_wanted() const
    {
        if (d_state != state::following)
            return (d_search.rounds() + 1) * d_search.round_symbols();
        return next_symbols(piece_steps()) + lookahead();
    }

    /// A piece may end inside a swapped pair.
    std::size_t lookahead() const { return d_orientation.swaps() ? 1 : 0; }

    /// The symbols of the lock's next so many steps.
    std::size_t next_symbols(std::size_t steps) const
    {
        return d_code.symbols_in(d_steps + steps) - d_code.symbols_in(d_steps);
    }

    alignment incumbent() const
    {
        const std::size_t period = d_code.period();
        return {next_symbols((period - d_steps % period) % period), d_orientation.from(d_position)};
    }

    void work_on_held()
    {
        while (held().size() >= symbols_wanted()) {
            if (d_state == state::following)
                forget_held(follow(all_held(), 1));
            else
                search_one_round();
        }
    }

    void search_one_round()
    {
        const std::size_t round_symbols = d_search.round_symbols();
        d_search.add_round(held().slice(d_search.rounds() * round_symbols, round_symbols));
        const std::optional<standing> winner = d_search.winner();
        if (d_state == state::checking)
            check_lock(winner);
        if (d_state != state::searching)
            return;
        if (winner) {
            gain_lock(*winner);
        } else if (d_search.rounds() == max_search_rounds) {
            d_search.drop_oldest_round();
            skip_held(round_symbols);
        }
    }

    void check_lock(const std::optional<standing>& winner)
    {
        if (winner && !d_search.twins(winner->where, incumbent()))
            return lose_lock();
        if (d_search.rounds() < min_check_rounds)
            return;
        if (const std::optional<standing> upheld = d_search.uphold(incumbent()))
            start_following(*upheld);
        else if (d_search.rounds() == max_check_rounds)
            lose_lock();
    }

    void gain_lock(const standing& found)
    {
        d_orientation = found.where.orientation.from(d_position);
        d_ambiguous = found.ambiguous;
        skip_held(d_search.onset(found));
        d_decoder.reset(start::unknown);
        d_watched_steps = 0;
        d_steps = 0;
        d_trusted_steps = 0;
        d_listener.on_lock(d_position, phase().quarter_turns >= 2);
        start_following(found);
    }

    void start_following(const standing& found)
    {
        d_state = state::following;
        d_search.clear();
        d_alarm.expect(found.fit);
        d_next_check = d_steps + check_spacing * d_search.round_steps() *
                                     (found.clear ? min_check_rounds * d_search.cost() : 1);
    }

    /// Releases the pending bits from before the fit began to fall, and drops the rest.
    void lose_lock()
    {
        const std::uint64_t released = d_steps - d_decoder.pending_steps();
        d_decoder.flush(d_bits);
        d_bits.resize((std::max(d_trusted_steps, released) - released) * d_code.k());
        release_bits();
        d_state = state::searching;
        d_listener.on_loss();
    }

    void release_bits()
    {
        if (!d_bits.empty())
            d_listener.on_bits(d_bits.data(), d_bits.size());
        d_bits.clear();
    }

    /// Pieces end where the stream says, not where the caller cut it, so that the fit is always
    /// rounded alike. That delays no bit, since one ends wherever the decoder releases bits.
    std::size_t piece_steps() const
    {
        const std::size_t to_release = traceback() - d_steps % traceback();
        return std::min(to_release, max_piece_steps);
    }

    /// Decodes whole pieces, from symbol `first` of `raw`, until they run out or a check is due.
    /// Returns the symbols used.
    std::size_t follow(symbols raw, std::size_t first)
    {
        std::size_t used = 0;
        while (d_state == state::following && symbols_wanted() <= raw.size() - first - used) {
            const std::size_t count = std::min(raw.size() - first - used - lookahead(),
                                               std::max(batch_symbols, symbols_wanted()));
            used += follow_upright(upright(raw, first + used, count));
        }
        release_bits();
        return used;
    }

    symbols upright(symbols raw, std::size_t first, std::size_t count)
    {
        return d_orienter.apply(d_orientation.from(d_position), raw, first, count);
    }

    std::size_t follow_upright(symbols batch)
    {
        std::size_t used = 0;
        while (d_state == state::following) {
            const std::size_t steps = piece_steps();
            const std::size_t count = next_symbols(steps);
            if (count > batch.size() - used)
                break;
            d_decoder.push(batch.slice(used, count), d_bits);
            d_alarm.hear(batch.slice(used, count));
            used += count;
            d_steps += steps;
            if (d_steps - d_watched_steps >= min_watch_steps)
                watch();
        }
        d_listener.on_steps(batch.slice(0, used));
        d_position += used;
        return used;
    }

    void watch()
    {
        d_alarm.weigh(d_decoder.distance(), d_decoder.magnitude());
        d_decoder.reset_distance();
        // A slip in the last few steps would not show yet, so trust lags by one watch.
        if (d_alarm.calm())
            d_trusted_steps = d_watched_steps;
        d_watched_steps = d_steps;
        if (d_alarm.ringing() || d_steps >= d_next_check)
            d_state = state::checking;
    }

    code d_code;
    input_type d_type;
    listener& d_listener;
    stream_decoder d_decoder;
    alignment_search d_search;

    state d_state = state::searching;
    std::uint64_t d_position = 0; // in the stream, of the first symbol held or else the next
    // It starts with the symbol before those held, which a swapped pair may need.
    std::vector<std::uint8_t> d_held;

    // Of the present lock, with steps counted from its start.
    orientation d_orientation; // counted from the stream's first symbol
    bool d_ambiguous = false;
    fit_alarm d_alarm;
    std::uint64_t d_steps = 0;
    std::uint64_t d_watched_steps = 0;
    std::uint64_t d_trusted_steps = 0;
    std::uint64_t d_next_check = 0;
    orienter d_orienter;
    std::vector<std::uint8_t> d_bits;
};

sync_decoder::sync_decoder(const code& code, input_type type, std::size_t traceback,
                           listener& listener, bool qpsk)
    : d_impl(std::make_unique<impl>(code, type, traceback, listener, qpsk))
{
}

sync_decoder::~sync_decoder() = default;

std::size_t sync_decoder::traceback() const { return d_impl->traceback(); }
bool sync_decoder::locked() const { return d_impl->locked(); }
sync_decoder::qpsk_phase sync_decoder::phase() const { return d_impl->phase(); }
bool sync_decoder::ambiguous() const { return d_impl->ambiguous(); }
void sync_decoder::push(symbols received) { d_impl->push(received); }
std::uint64_t sync_decoder::oldest_symbol() const { return d_impl->oldest_symbol(); }
std::size_t sync_decoder::flush() { return d_impl->flush(); }
void sync_decoder::reset() { d_impl->reset(); }

} // namespace gr::pscc
