// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

#include <volk/volk_alloc.hh>

struct fftwf_plan_s;

namespace gr::pscc::modem
{

/// An unnormalised FFT that owns its buffers. It leaves its input as it was.
///
/// gr::fft::fft times its plans, so it can round differently from run to run, and it needs a
/// writable home folder for them. This asks the same FFTW for an estimated plan.
class fft
{
public:
    enum class direction { forward, inverse };

    fft(std::size_t size, direction direction);
    fft(const fft&) = delete;
    fft& operator=(const fft&) = delete;
    ~fft();

    std::size_t size() const { return d_in.size(); }
    sample* input() { return d_in.data(); }

    /// Transforms input(). The result lasts until the next call.
    const sample* run();

private:
    volk::vector<sample> d_in;
    volk::vector<sample> d_out;
    fftwf_plan_s* d_plan;
};

/// The least size of at least `least` that is a power of two times 1, 3, 5, 9, 15 or 25.
std::size_t fast_fft_size(std::size_t least);

} // namespace gr::pscc::modem
