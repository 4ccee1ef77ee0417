// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/sync_decoder.h>

#include "codec/kernels/aligned.h"
#include "codec/metrics/symbol_passes.h"
#include "codec/sync/alignment_search.h"
#include "codec/sync/fit_alarm.h"

#include <algorithm>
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

// A lock is also checked without an alarm. A check costs as much as decoding 256 n steps, so a
// clear lock loses 1.6 % to it. One that was upheld without a clear lead is checked sooner.
constexpr std::size_t clear_check_steps_per_symbol = 16384;
constexpr std::size_t unclear_check_steps = 4096;

const code& accepted(const code& code)
{
    if (code.n() < sync_decoder::min_symbols_per_step ||
        code.n() > sync_decoder::max_symbols_per_step) {
        throw std::invalid_argument("sync needs a code with " +
                                    std::to_string(sync_decoder::min_symbols_per_step) + " to " +
                                    std::to_string(sync_decoder::max_symbols_per_step) +
                                    " symbols a step, got n = " + std::to_string(code.n()) +
                                    " (k = " + std::to_string(code.k()) +
                                    ", delta = " + std::to_string(code.delta()) + ")");
    }
    return code;
}

} // namespace

class sync_decoder::impl
{
public:
    impl(const code& code, input_type type, std::size_t traceback, listener& listener)
        : d_code(accepted(code)), d_type(type), d_listener(listener),
          d_decoder(code, type, traceback), d_search(code),
          d_upright(allocate<float>(max_piece_steps * code.n()))
    {
    }

    std::size_t traceback() const { return d_decoder.traceback(); }
    bool locked() const { return d_state != state::searching; }
    std::uint64_t oldest_symbol() const { return d_position; }

    void push(symbols received)
    {
        if (received.type() != d_type)
            throw std::invalid_argument("the symbols are not of the decoder's input type");
        while (received.size() > 0) {
            std::size_t used = 0;
            if (d_state == state::following && d_held.empty())
                used = follow(received);
            if (used == 0) {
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
        while (held().size() >= d_code.n()) {
            const std::size_t steps = std::min(held().size() / d_code.n(), max_piece_steps);
            decode(held().slice(0, steps * d_code.n()));
            skip_held(steps * d_code.n());
        }
        d_decoder.flush(d_bits);
        release_bits();
        return held().size();
    }

    void reset()
    {
        d_state = state::searching;
        d_position = 0;
        d_held.clear();
        d_search.clear();
    }

private:
    enum class state {
        searching, ///< no lock; the latest rounds are held
        following, ///< locked and decoding; less than a piece is held
        checking,  ///< locked but in doubt; all since the alarm is held, from a step's start
    };

    symbols held() const { return {d_type, d_held.data(), d_held.size() / symbol_size(d_type)}; }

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
        return d_state == state::following ? piece_symbols() : d_search.span(d_search.rounds() + 1);
    }

    alignment incumbent() const { return {0, d_inverted}; }

    void work_on_held()
    {
        while (held().size() >= symbols_wanted()) {
            if (d_state == state::following)
                forget_held(follow(held()));
            else
                search_one_round();
        }
    }

    void search_one_round()
    {
        const std::size_t round_symbols = alignment_search::round_steps * d_code.n();
        d_search.add_round(held().slice(d_search.rounds() * round_symbols, d_search.span(1)));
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
        if (winner && !(winner->where == incumbent()))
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
        const std::size_t onset =
            d_search.onset(held().slice(0, d_search.span(d_search.rounds())), found);
        skip_held(found.where.offset + onset * d_code.n());
        d_inverted = found.where.inverted;
        d_decoder.reset(start::unknown);
        d_watched_steps = 0;
        d_steps = 0;
        d_trusted_steps = 0;
        d_listener.on_lock(d_position, d_inverted);
        start_following(found);
    }

    void start_following(const standing& found)
    {
        d_state = state::following;
        d_search.clear();
        d_alarm = fit_alarm(d_code, found);
        d_next_check = d_steps + (found.clear ? clear_check_steps_per_symbol * d_code.n()
                                              : unclear_check_steps);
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
    std::size_t piece_symbols() const
    {
        const std::size_t to_release = traceback() - d_steps % traceback();
        return std::min(to_release, max_piece_steps) * d_code.n();
    }

    /// Decodes whole pieces until they run out or a check is due. Returns the symbols used.
    std::size_t follow(symbols received)
    {
        std::size_t used = 0;
        while (d_state == state::following) {
            const std::size_t count = piece_symbols();
            if (count > received.size() - used)
                break;
            decode(received.slice(used, count));
            used += count;
            if (d_steps - d_watched_steps >= min_watch_steps)
                watch();
        }
        d_position += used;
        release_bits();
        return used;
    }

    void decode(symbols piece)
    {
        if (d_inverted) {
            invert(piece, d_upright.get());
            piece = {d_type, d_upright.get(), piece.size()};
        }
        d_decoder.push(piece, d_bits);
        d_listener.on_steps(piece);
        d_steps += piece.size() / d_code.n();
    }

    void watch()
    {
        d_alarm.add(1 - 2 * d_decoder.distance() / d_decoder.magnitude(),
                    d_steps - d_watched_steps);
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
    std::vector<std::uint8_t> d_held;

    // Of the present lock, with steps counted from its start.
    bool d_inverted = false;
    fit_alarm d_alarm;
    std::uint64_t d_steps = 0;
    std::uint64_t d_watched_steps = 0;
    std::uint64_t d_trusted_steps = 0;
    std::uint64_t d_next_check = 0;
    aligned<float> d_upright; // a piece, of any input type
    std::vector<std::uint8_t> d_bits;
};

sync_decoder::sync_decoder(const code& code, input_type type, std::size_t traceback,
                           listener& listener)
    : d_impl(std::make_unique<impl>(code, type, traceback, listener))
{
}

sync_decoder::~sync_decoder() = default;

std::size_t sync_decoder::traceback() const { return d_impl->traceback(); }
bool sync_decoder::locked() const { return d_impl->locked(); }
void sync_decoder::push(symbols received) { d_impl->push(received); }
std::uint64_t sync_decoder::oldest_symbol() const { return d_impl->oldest_symbol(); }
std::size_t sync_decoder::flush() { return d_impl->flush(); }
void sync_decoder::reset() { d_impl->reset(); }

} // namespace gr::pscc
