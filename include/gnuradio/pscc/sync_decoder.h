// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/code.h>
#include <gnuradio/pscc/symbols.h>

#include <memory>

namespace gr::pscc
{

/// A stream decoder that finds the step boundary, the puncturing phase and the polarity from the
/// code alone.
///
/// It searches until one alignment fits far better than noise could and clearly better than every
/// other, then decodes. When the fit changes it holds its output back and searches again, and
/// either carries on with nothing lost or gives up the lock. Data that fits several alignments,
/// such as a run of equal bits, gains no lock and loses none.
///
/// It never takes turned or mirrored QPSK, given as I, Q, I, Q, for BPSK. Where the code cannot
/// tell two phases apart, as when its inverted codewords are codewords too, it takes the upright
/// one, or else the inverted, and ambiguous() says so.
///
/// What it reports does not depend on how the input is cut. One object serves one thread at a time.
class PSCC_API sync_decoder
{
public:
    /// The codes accepted, by symbols a step, or a period if punctured, and by rate. Beyond them
    /// the search is too slow to follow a radio, or has too little redundancy to go by.
    static constexpr std::size_t min_symbols_per_step = 2;
    static constexpr std::size_t max_symbols_per_step = 1024;
    static constexpr double max_rate = 15.0 / 16;

    /// What was done to the sent pairs I + jQ: they were conjugated if `mirrored`, and then turned
    /// anticlockwise. Inverted BPSK is two quarter turns.
    struct qpsk_phase {
        int quarter_turns = 0;
        bool mirrored = false;
    };

    /// Receives the results, in order, during push() and flush().
    class listener
    {
    public:
        virtual ~listener() = default;
        /// The next bit is the first of the step that starts at this symbol of the stream.
        /// `inverted` stands for two or three quarter turns; phase() has the rest.
        virtual void on_lock(std::uint64_t first_symbol, bool inverted) = 0;
        /// The next whole steps to be decoded, the right way up.
        virtual void on_steps(symbols steps) = 0;
        /// The next decoded bits, in whole steps.
        virtual void on_bits(const std::uint8_t* bits, std::size_t count) = 0;
        /// The lock is lost. Steps that have had no bits get none.
        virtual void on_loss() = 0;
    };

    /// `listener` must outlive the decoder. With `qpsk` it is sure to look for all phases of QPSK,
    /// which makes a search six times slower. Throws std::invalid_argument for a code that is not
    /// accepted, and as stream_decoder does.
    sync_decoder(const code& code, input_type type, std::size_t traceback, listener& listener,
                 bool qpsk = false);
    ~sync_decoder();

    std::size_t traceback() const;
    bool locked() const;
    /// Of the latest lock.
    qpsk_phase phase() const;
    /// Whether the code fits another phase just as well, in which it would give other bits.
    bool ambiguous() const;

    /// Takes any number of symbols. Throws std::invalid_argument for another input type.
    void push(symbols received);

    /// No later lock starts before this symbol of the stream.
    std::uint64_t oldest_symbol() const;

    /// Ends the stream, releasing the last bits if it is locked. Returns the number of symbols in
    /// the unfinished step of a locked stream. Call reset() before the next push().
    std::size_t flush();

    /// Forgets the stream so far, without a word to the listener.
    void reset();

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::pscc
