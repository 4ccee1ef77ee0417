// SPDX-License-Identifier: GPL-3.0-or-later

// Steps for any code, in any lanes, with any way of scoring from scores-inl.h. The interface is
// that of run-inl.h. The states fill at least two vectors.

// Highway includes this file once for each instruction set.
#if defined(PSCC_GENERAL_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PSCC_GENERAL_STEPS_INL_H
#undef PSCC_GENERAL_STEPS_INL_H
#else
#define PSCC_GENERAL_STEPS_INL_H
#endif

#include "codec/kernels/scores-inl.h"
#include "codec/kernels/select-inl.h"

#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// Whether every generator taps both ends of the register, as those of most good codes do. The two
/// branches into an even state then have the codewords of the two into the odd one, crosswise.
inline bool is_mirrored(const code& code)
{
    const std::uint32_t ends = code.states() | 1;
    for (std::size_t j = 0; j < code.n(); ++j)
        if ((code.column(j) & ends) != ends)
            return false;
    return true;
}

/// What a step may take for granted.
enum class known { nothing, k_is_1, mirrored };

/// What the two steps share: the scores, and the selection where k = 1.
template <class Scores, known Known>
class scored_step
{
public:
    using state_tag = typename Scores::tag;
    using T = hn::TFromD<state_tag>;
    using vector = hn::Vec<state_tag>;
    static constexpr bool needs_total = Scores::needs_total;
    static constexpr bool adds_distances = true;

    HWY_INLINE std::size_t n() const { return d_scores.n(); }
    HWY_INLINE double unheld(const byte_sums& sums) const { return d_scores.unheld(sums); }
    HWY_INLINE void prime([[maybe_unused]] const symbol_of<T>* symbols)
    {
        if constexpr (Scores::slow)
            d_scores.score(symbols, d_held);
    }

protected:
    static constexpr std::size_t width = hn::MaxLanes(state_tag());

    HWY_INLINE scored_step(const lane_state<T>& state, T* work) : d_scores(state, work) {}

    /// Gives this step's scores. If they are slow, the next step's are started first, so that the
    /// selection has nothing to wait for.
    HWY_INLINE void take_scores(const symbol_of<T>* symbols, [[maybe_unused]] bool more,
                                typename Scores::held& now)
    {
        if constexpr (Scores::slow) {
            copy_vectors(d_held, now);
            prime(symbols + (more ? n() : 0));
        } else {
            d_scores.score(symbols, now);
        }
    }

    /// From the metrics `p0` and `p1` of each half of the states, the candidates into the `pair`th
    /// of `pairs` pairs of vectors.
    HWY_INLINE two_candidates<state_tag> butterflies(const typename Scores::held& scores,
                                                     std::size_t pair,
                                                     [[maybe_unused]] std::size_t pairs, vector p0,
                                                     vector p1)
    {
        two_candidates<state_tag> paths;
        d_scores.extend(scores, pair, p0, paths.even[0], paths.odd[0]);
        if constexpr (Known == known::mirrored)
            d_scores.extend(scores, pair, p1, paths.odd[1], paths.even[1]);
        else
            d_scores.extend(scores, pair + pairs, p1, paths.even[1], paths.odd[1]);
        return paths;
    }

    Scores d_scores;
    typename Scores::held d_held;
};

/// The step of a code with k = 1, unrolled, with its `Count` vectors of metrics in registers.
template <class Scores, std::size_t Count, known Known = known::k_is_1>
class register_step : public scored_step<Scores, Known>
{
    using base = scored_step<Scores, Known>;
    using base::width;
    using typename base::T;
    using typename base::vector;

public:
    using typename base::state_tag;

    static void prepare(lane_state<T>& state) { state.work = allocate<T>(Scores::prepare(state)); }

    HWY_INLINE explicit register_step(const lane_state<T>& state) : base(state, state.work.get())
    {
#pragma GCC unroll 16
        for (std::size_t i = 0; i < Count; ++i)
            d_metrics[i] = hn::Load(state_tag(), &state.metrics[i * width]);
    }

    HWY_INLINE void save(T* metrics) const
    {
#pragma GCC unroll 16
        for (std::size_t i = 0; i < Count; ++i)
            hn::Store(d_metrics[i], state_tag(), metrics + i * width);
    }

    static constexpr std::size_t metric_vectors() { return Count; }
    HWY_INLINE vector* metrics() { return d_metrics.data(); }

    HWY_INLINE void advance(const symbol_of<T>* symbols, bool more, std::uint8_t* decisions)
    {
        typename Scores::held scores;
        this->take_scores(symbols, more, scores);
        if constexpr (2 * width < 8)
            std::memset(decisions, 0, (Count * width + 7) / 8);
        std::array<vector, Count> next;
#pragma GCC unroll 8
        for (std::size_t pair = 0; pair < Count / 2; ++pair) {
            const auto paths = this->butterflies(scores, pair, Count / 2, d_metrics[pair],
                                                 d_metrics[pair + Count / 2]);
            paths.select(next[2 * pair], next[2 * pair + 1]);
            paths.decide(pair, decisions);
        }
        copy_vectors(next, d_metrics);
    }

private:
    std::array<vector, Count> d_metrics;
};

#if HWY_TARGET == HWY_AVX2

/// A register_step for 64 states and product_scores, whose time is the latency of its shuffles.
/// Every other step leaves out those between the halves of a vector, which are the slowest. Its
/// metrics are then turned: bits 3 and 4 of a state, which pick the half and the vector, trade
/// places.
template <class Scores, known Known>
class turning_step : public register_step<Scores, 4, Known>
{
    using base = register_step<Scores, 4, Known>;

    /// Where state `place` is while turned, and the reverse.
    static constexpr std::size_t turned(std::size_t place)
    {
        return (place & ~24U) | (place & 8) << 1 | (place & 16) >> 1;
    }

public:
    HWY_INLINE explicit turning_step(const lane_state<std::int16_t>& state) : base(state) {}

    /// Adds the patterns of the turned vectors, as vectors 4 to 7.
    static void prepare(lane_state<std::int16_t>& state)
    {
        base::prepare(state);
        constexpr std::size_t each = 2 * ((Scores::n() + 1) / 2); // patterns for a vector
        const aligned<std::int16_t> upright =
            std::exchange(state.plan.patterns, allocate<std::int16_t>(128 * each));
        const auto at = [](std::size_t place, std::size_t i) {
            return (place / 16 * each + i) * 16 + place % 16;
        };
        for (std::size_t place = 0; place < 128; ++place)
            for (std::size_t i = 0; i < each; ++i)
                state.plan.patterns[at(place, i)] =
                    upright[at(place < 64 ? place : turned(place - 64), i)];
    }

    HWY_INLINE void save(std::int16_t* metrics) const
    {
        base::save(metrics);
        if (d_turned)
            for (std::int16_t* const run : {metrics + 8, metrics + 40})
                std::swap_ranges(run, run + 8, run + 8);
    }

    HWY_INLINE void advance(const std::int8_t* symbols, bool more, std::uint8_t* decisions)
    {
        typename Scores::held scores;
        this->take_scores(symbols, more, scores);
        words* const p = this->metrics();
        if (d_turned) {
#pragma GCC unroll 2
            for (std::size_t pair = 0; pair < 2; ++pair) {
                const auto paths = this->butterflies(scores, 4 + pair, 2, p[pair], p[pair + 2]);
                paths.select(p[pair], p[pair + 2]);
                std::array<std::uint8_t, 4> halves;
                paths.decide(0, halves.data());
                std::memcpy(decisions + 2 * pair, &halves[0], 2);
                std::memcpy(decisions + 2 * pair + 4, &halves[2], 2);
            }
        } else {
            const std::array<two_candidates<word_tag>, 2> paths{
                this->butterflies(scores, 0, 2, p[0], p[2]),
                this->butterflies(scores, 1, 2, p[1], p[3])};
#pragma GCC unroll 2
            for (std::size_t pair = 0; pair < 2; ++pair) {
                const words even = hn::Min(paths[pair].even[0], paths[pair].even[1]);
                const words odd = hn::Min(paths[pair].odd[0], paths[pair].odd[1]);
                p[2 * pair] = hn::InterleaveLower(word_tag(), even, odd);
                p[2 * pair + 1] = hn::InterleaveUpper(word_tag(), even, odd);
                paths[pair].decide(pair, decisions);
            }
        }
        d_turned = !d_turned;
    }

private:
    bool d_turned = false;
};

template <class Scores, std::size_t Count, known Known>
using unrolled_step = std::conditional_t<Count == 4 && !Scores::slow, turning_step<Scores, Known>,
                                         register_step<Scores, Count, Known>>;

#else

template <class Scores, std::size_t Count, known Known>
using unrolled_step = register_step<Scores, Count, Known>;

#endif

/// The step of any code, in loops over memory.
template <class Scores, known Known>
class memory_step : public scored_step<Scores, Known>
{
    using base = scored_step<Scores, Known>;
    using base::width;
    using typename base::T;
    using typename base::vector;

    /// A vector of few lanes still takes a whole register's room in memory.
    static constexpr std::size_t room = sizeof(vector) / sizeof(T);

    /// Vectors for the metrics, the next metrics and, if k is more than 1, their repeats.
    static std::size_t own_work(const code& code)
    {
        return (2 * code.states() + (code.k() > 1 ? code.branches() / 2 : 0)) / width * room;
    }

public:
    using typename base::state_tag;

    static void prepare(lane_state<T>& state)
    {
        state.work = allocate<T>(own_work(state.code) + Scores::prepare(state));
    }

    HWY_INLINE explicit memory_step(const lane_state<T>& state)
        : base(state, state.work.get() + own_work(state.code)), d_k(state.code.k()),
          d_count(state.code.states() / width),
          d_metrics(reinterpret_cast<vector*>(state.work.get())), d_next(d_metrics + d_count),
          d_repeats(d_next + d_count)
    {
        for (std::size_t i = 0; i < d_count; ++i)
            d_metrics[i] = hn::Load(state_tag(), &state.metrics[i * width]);
    }

    HWY_INLINE void save(T* metrics) const
    {
        for (std::size_t i = 0; i < d_count; ++i)
            hn::Store(d_metrics[i], state_tag(), metrics + i * width);
    }

    HWY_INLINE std::size_t metric_vectors() const { return d_count; }
    HWY_INLINE vector* metrics() { return d_metrics; }

    HWY_INLINE void advance(const symbol_of<T>* symbols, bool more, std::uint8_t* decisions)
    {
        typename Scores::held scores;
        this->take_scores(symbols, more, scores);
        const std::size_t pairs = d_count / 2;
        if constexpr (2 * width < 8)
            std::memset(decisions, 0, (d_k * d_count * width + 7) / 8);
        if (Known != known::nothing || d_k == 1) {
#pragma GCC unroll 4
            for (std::size_t pair = 0; pair < pairs; ++pair) {
                const auto paths = this->butterflies(scores, pair, pairs, d_metrics[pair],
                                                     d_metrics[pair + pairs]);
                paths.select(d_next[2 * pair], d_next[2 * pair + 1]);
                paths.decide(pair, decisions);
            }
        } else {
            repeat_metrics();
            for (std::size_t pair = 0; pair < pairs; ++pair)
                select_of_many(scores, pair, decisions);
        }
        std::swap(d_metrics, d_next);
    }

private:
    /// Gives each metric a lane for every branch out of its state with one newest bit.
    HWY_INLINE void repeat_metrics()
    {
        const vector* from = d_metrics;
        for (std::size_t count = d_count; count < d_count << (d_k - 1); count *= 2) {
            for (std::size_t i = count; i-- > 0;) // downward, so that it can be in place
                interleave(state_tag(), from[i], from[i], d_repeats[2 * i], d_repeats[2 * i + 1]);
            from = d_repeats;
        }
    }

    HWY_INLINE void select_of_many(const typename Scores::held& scores, std::size_t pair,
                                   std::uint8_t* decisions)
    {
        const hn::RebindToSigned<state_tag> di;
        std::array<selection<state_tag>, 2> best{{{{}, hn::Zero(di)}, {{}, hn::Zero(di)}}};
        this->d_scores.extend(scores, pair, d_repeats[pair], best[0].metric, best[1].metric);
        for (int decision = 1; decision < 1 << d_k; ++decision) {
            const std::size_t i = pair + decision * (d_count / 2);
            vector even;
            vector odd;
            this->d_scores.extend(scores, i, d_repeats[i], even, odd);
            best[0].offer(even, hn::Set(di, decision));
            best[1].offer(odd, hn::Set(di, decision));
        }
        store_pair(state_tag(), best, d_k, d_count * width, pair, d_next, decisions);
    }

    int d_k;
    std::size_t d_count;
    vector* d_metrics;
    vector* d_next;
    vector* d_repeats;
};

/// The most vectors of metrics that a register_step keeps.
constexpr std::size_t most_in_registers = 16;

/// Above this many vectors times symbols, a table costs less than products.
constexpr std::size_t most_products = 16;

/// The widest vectors that `States` states fill two of.
template <typename T, std::size_t States>
using tag_for = hn::CappedTag<T, std::min(States / 2, full_lanes<T>)>;

/// The step for a code with k = 1 and n = `N`: in registers, if its states are few enough.
template <typename T, template <class, std::size_t> class Scores, std::size_t N,
          std::size_t States = 2>
recipe<T> registers_or_memory(const code& code)
{
    using tag = tag_for<T, States>;
    using table = table_scores<tag, N>;
    constexpr std::size_t count = States / hn::MaxLanes(tag());
    if constexpr (count > most_in_registers) {
        return is_mirrored(code) ? recipe_of<memory_step<table, known::mirrored>>()
                                 : recipe_of<memory_step<table, known::k_is_1>>();
    } else {
        if (code.states() != States)
            return registers_or_memory<T, Scores, N, 2 * States>(code);
        if constexpr (count > 2) { // fewer wait on each other anyway
            using scores =
                std::conditional_t<count * N / 2 <= most_products, Scores<tag, N>, table>;
            if (is_mirrored(code))
                return recipe_of<unrolled_step<scores, count, known::mirrored>>();
        }
        using scores = std::conditional_t<count * N <= most_products, Scores<tag, N>, table>;
        return recipe_of<unrolled_step<scores, count, known::k_is_1>>();
    }
}

/// The step that serves every code.
template <typename T, std::size_t States = 2>
recipe<T> any_code_recipe(const code& code)
{
    if constexpr (States < 2 * full_lanes<T>)
        if (code.states() > States)
            return any_code_recipe<T, 2 * States>(code);
    return recipe_of<memory_step<table_scores<tag_for<T, States>, 0>, known::nothing>>();
}

/// Common codes get steps that are unrolled for them, with `Scores` where the states are few.
template <typename T, template <class, std::size_t> class Scores>
recipe<T> general_recipe(const code& code)
{
    switch (code.k() == 1 ? code.n() : 0) {
    case 2:
        return registers_or_memory<T, Scores, 2>(code);
    case 3:
        return registers_or_memory<T, Scores, 3>(code);
    case 4:
        return registers_or_memory<T, Scores, 4>(code);
    default:
        return any_code_recipe<T>(code);
    }
}

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
