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

HWY_BEFORE_NAMESPACE();
namespace gr::pscc::HWY_NAMESPACE
{

/// What a step may take for granted; general_recipes-inl.h finds out.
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

} // namespace gr::pscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
