// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/kernels/exact_float.h"

#include <gnuradio/pscc/batch.h>
#include <gnuradio/pscc/turbo_decoder.h>

#include "codec/search/likelihood_siso.h"
#include "codec/turbo/blind_llrs.h"
#include "codec/turbo/permutation.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

/// The Eb/N0 that input of unknown scale is taken to have, as a ratio.
constexpr double assumed_ebn0 = 1;

/// A bit is sure when its posterior has this magnitude.
constexpr float sure = 10;

/// Decoding has stalled when a round moves the posteriors by this share of the way still to go.
constexpr double stall = 1e-3;

/// Signs are random, so this form, which has no branch, is much faster than std::clamp.
float clipped(float llr, float limit) { return std::copysign(std::min(std::abs(llr), limit), llr); }

/// What a copy has learnt beyond what it was told, which is all that it may tell the other.
float extrinsic(float posterior, float prior) { return clipped(posterior - prior, max_prior); }

} // namespace

class turbo_decoder::impl
{
public:
    explicit impl(const turbo_code& code)
        : d_code(code), d_first(code.component().delta(), code.feedback()),
          d_second(code.component().delta(), code.feedback())
    {
    }

    void load(symbols received)
    {
        const std::size_t bits = d_code.frame_bits(received.size());
        d_llrs.resize(received.size());
        blind_llrs(received, bits, assumed_ebn0, d_llrs.data());
        load_llrs(d_llrs.data(), d_llrs.size());
    }

    void load_llrs(const float* llrs, std::size_t count)
    {
        const std::size_t bits = d_code.frame_bits(count);
        d_bits = 0; // no frame, should memory run out
        if (d_order.size() != bits)
            d_order = turbo_permutation(bits);
        for (auto* values : {&d_first_prior, &d_second_prior, &d_latest, &d_posterior})
            values->assign(bits, 0);
        weigh(llrs, bits);
        d_bits = bits;
    }

    void update_llrs(const float* llrs, std::size_t count)
    {
        if (d_bits == 0 || count != d_bits * d_code.n())
            throw std::invalid_argument("the loaded frame has " +
                                        std::to_string(d_bits * d_code.n()) + " symbols, got " +
                                        std::to_string(count));
        weigh(llrs, d_bits);
    }

    outcome run(std::uint8_t* bits, int max_rounds, const message_test& accept)
    {
        if (max_rounds < 1)
            throw std::invalid_argument("max_rounds must be at least 1, got " +
                                        std::to_string(max_rounds));
        check_loaded();
        outcome result;
        for (bool done = false; !done;) {
            poll_interruption();
            exchange(d_first, d_second);
            const progress made = conclude(bits);
            ++result.rounds;
            result.converged = made.to_go == 0;
            result.accepted = accept && accept(bits, d_bits);
            done = result.converged || result.accepted || result.rounds == max_rounds ||
                   made.moved < stall * made.to_go;
        }
        return result;
    }

    const std::vector<float>& posterior() const { return d_posterior; }

    void expected_symbols(float* means, evidence evidence)
    {
        check_loaded();
        const bool own_step = evidence == evidence::all;
        const std::size_t n = d_code.n();
        d_first.expected_symbols(d_first_prior.data(), own_step, means, n);
        d_second.expected_symbols(d_second_prior.data(), own_step, means + n / 2, n);
    }

private:
    /// Sums over the posteriors, each counted only up to `sure`.
    struct progress {
        double moved = 0;
        double to_go = 0;
    };

    void check_loaded() const
    {
        if (d_bits == 0)
            throw std::logic_error("the turbo decoder has no frame: load one first");
    }

    void weigh(const float* llrs, std::size_t bits)
    {
        d_first.load(llrs, bits, d_code.n());
        d_second.load(llrs + d_code.n() / 2, bits, d_code.n());
    }

    /// A round. It leaves the second copy's posteriors in d_latest.
    void exchange(siso& first, siso& second)
    {
        first.run(d_first_prior.data(), d_latest.data());
        for (std::size_t step = 0; step < d_bits; ++step)
            d_second_prior[step] = extrinsic(d_latest[d_order[step]], d_first_prior[d_order[step]]);
        second.run(d_second_prior.data(), d_latest.data());
        for (std::size_t step = 0; step < d_bits; ++step)
            d_first_prior[d_order[step]] = extrinsic(d_latest[step], d_second_prior[step]);
    }

    progress conclude(std::uint8_t* bits)
    {
        progress made;
        for (std::size_t step = 0; step < d_bits; ++step) {
            const std::uint32_t bit = d_order[step];
            const float now = clipped(d_latest[step], sure);
            made.moved += std::abs(now - clipped(d_posterior[bit], sure));
            made.to_go += sure - std::abs(now);
            d_posterior[bit] = d_latest[step];
            bits[bit] = now > 0 ? 1 : 0;
        }
        return made;
    }

    turbo_code d_code;
    likelihood_siso d_first;
    likelihood_siso d_second;
    std::size_t d_bits = 0; ///< of the loaded frame
    std::vector<std::uint32_t> d_order;
    std::vector<float> d_llrs;
    std::vector<float> d_first_prior;
    std::vector<float> d_second_prior; ///< in the second copy's order
    std::vector<float> d_latest;       ///< the posteriors of the copy that ran last, in its order
    std::vector<float> d_posterior;
};

turbo_decoder::turbo_decoder(const turbo_code& code) : d_impl(std::make_unique<impl>(code)) {}
turbo_decoder::turbo_decoder(turbo_decoder&&) noexcept = default;
turbo_decoder& turbo_decoder::operator=(turbo_decoder&&) noexcept = default;
turbo_decoder::~turbo_decoder() = default;

void turbo_decoder::load(symbols received) { d_impl->load(received); }

void turbo_decoder::load_llrs(const float* llrs, std::size_t count)
{
    d_impl->load_llrs(llrs, count);
}

void turbo_decoder::update_llrs(const float* llrs, std::size_t count)
{
    d_impl->update_llrs(llrs, count);
}

turbo_decoder::outcome turbo_decoder::run(std::uint8_t* bits, int max_rounds,
                                          const message_test& accept)
{
    return d_impl->run(bits, max_rounds, accept);
}

turbo_decoder::outcome turbo_decoder::decode(symbols received, std::uint8_t* bits, int max_rounds,
                                             const message_test& accept)
{
    load(received);
    return run(bits, max_rounds, accept);
}

const std::vector<float>& turbo_decoder::posterior() const { return d_impl->posterior(); }

void turbo_decoder::expected_symbols(float* means, evidence evidence)
{
    d_impl->expected_symbols(means, evidence);
}

} // namespace gr::pscc
