// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/search/likelihood_siso.h"

namespace gr::pscc
{

likelihood_siso::likelihood_siso(int delta, std::uint32_t feedback)
    : d_kernel(likelihood_kernel_for(delta)), d_states(std::size_t{1} << delta),
      d_inversions(allocate<float>(d_states))
{
    for (std::uint32_t state = 0; state < d_states; ++state)
        d_inversions[state] = static_cast<float>(__builtin_parity(state & feedback));
}

likelihood_frame likelihood_siso::frame() const
{
    float* const branches = d_memory.get();
    float* const forward = branches + 2 * d_states * d_steps;
    return {d_steps, d_inversions.get(), branches, forward, forward + d_states * (d_steps + 1)};
}

void likelihood_siso::load(const float* llrs, std::size_t steps, std::size_t stride)
{
    if (steps > d_capacity) {
        d_memory = allocate<float>((3 * d_states + 1) * (steps + 1));
        d_capacity = steps;
    }
    d_steps = steps;
    d_kernel.weigh(frame(), llrs, stride);
}

void likelihood_siso::run(const float* prior, float* posterior)
{
    d_kernel.decide(frame(), prior, posterior);
}

void likelihood_siso::expected_symbols(const float* prior, bool own_step, float* means,
                                       std::size_t stride)
{
    d_kernel.expect(frame(), prior, own_step, means, stride);
}

} // namespace gr::pscc
