// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <stdexcept>

namespace gr::pscc::modem
{

fft::fft(std::size_t size, direction direction) : d_in(size), d_out(size)
{
    // FFTW has one planner for the whole process, which GNU Radio's blocks use too.
    const std::lock_guard lock(gr::fft::planner::mutex());
    d_plan = fftwf_plan_dft_1d(
        static_cast<int>(size), reinterpret_cast<fftwf_complex*>(d_in.data()),
        reinterpret_cast<fftwf_complex*>(d_out.data()),
        direction == direction::forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
    if (d_plan == nullptr) {
        throw std::runtime_error("FFTW cannot plan " + std::to_string(size) + " points");
    }
}

fft::~fft()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

const sample* fft::run()
{
    fftwf_execute(d_plan);
    return d_out.data();
}

std::size_t fast_fft_size(std::size_t least)
{
    std::size_t best = SIZE_MAX;
    for (std::size_t size : {1, 3, 5, 9, 15, 25}) {
        while (size < least) {
            size *= 2;
        }
        best = std::min(best, size);
    }
    return best;
}

} // namespace gr::pscc::modem
