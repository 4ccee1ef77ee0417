// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/soft_decoder.h>

#include "codec/search/log_siso.h"
#include "codec/search/soft_frame.h"

#include <stdexcept>

namespace gr::pscc
{

soft_algorithm parse_soft_algorithm(const std::string& name)
{
    if (name == "exact")
        return soft_algorithm::exact;
    if (name == "max-log")
        return soft_algorithm::max_log;
    throw std::invalid_argument("algorithm must be 'exact' or 'max-log', got '" + name + "'");
}

class soft_decoder::impl
{
public:
    impl(const code& code, mode mode, soft_algorithm algorithm, start start)
        : d_code(code), d_mode(mode), d_siso(code, tail_steps(code, mode), algorithm, start)
    {
        if (mode != mode::terminated && mode != mode::truncated)
            throw std::invalid_argument(
                std::string("soft output needs a 'terminated' or 'truncated' frame, got '") +
                (mode == mode::streaming ? "streaming'" : "tailbiting'"));
    }

    std::size_t check_frame(std::size_t symbols) const
    {
        const std::size_t bits = frame_bits(d_code, d_mode, symbols);
        const std::size_t step_bytes =
            sizeof(double) * d_code.states() + sizeof(float) * (d_code.n() + d_code.k());
        const std::size_t most = (max_bytes / step_bytes - tail_steps(d_code, d_mode)) * d_code.k();
        if (bits > most)
            throw std::invalid_argument("soft output for a frame of " + std::to_string(bits) +
                                        " bits would pass the memory limit of " +
                                        std::to_string(max_bytes >> 20) + " MiB, which holds " +
                                        std::to_string(most) +
                                        " bits of this code; use shorter frames");
        return bits;
    }

    void decode(symbols llrs, const float* prior, float* posterior)
    {
        d_prior.assign(check_frame(llrs.size()), 0);
        if (prior != nullptr)
            to_soft({prior, d_prior.size()}, d_prior.data());
        const std::size_t steps = soft_frame(d_code, llrs, d_llrs);
        d_siso.load(d_llrs.data(), steps, d_code.n());
        d_siso.run(d_prior.data(), posterior);
    }

private:
    code d_code;
    mode d_mode;
    log_siso d_siso;
    std::vector<float> d_llrs;
    std::vector<float> d_prior;
};

soft_decoder::soft_decoder(const code& code, mode mode, soft_algorithm algorithm, start start)
    : d_impl(std::make_unique<impl>(code, mode, algorithm, start))
{
}

soft_decoder::soft_decoder(soft_decoder&&) noexcept = default;
soft_decoder& soft_decoder::operator=(soft_decoder&&) noexcept = default;
soft_decoder::~soft_decoder() = default;

std::size_t soft_decoder::check_frame(std::size_t symbols) const
{
    return d_impl->check_frame(symbols);
}

void soft_decoder::decode(symbols llrs, const float* prior, float* posterior)
{
    d_impl->decode(llrs, prior, posterior);
}

} // namespace gr::pscc
