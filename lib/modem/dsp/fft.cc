// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/fft.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <stdexcept>

namespace gr::pscc::modem
{
namespace
{

/// FFTW has one planner for the whole process. GNU Radio's blocks use it too, and leave its number
/// of threads at whatever they last asked for. Transforms this small are slower on several.
class planner_with_one_thread
{
public:
    planner_with_one_thread() { set_threads(1); }
    planner_with_one_thread(const planner_with_one_thread&) = delete;
    planner_with_one_thread& operator=(const planner_with_one_thread&) = delete;
    ~planner_with_one_thread() { set_threads(d_threads); }

private:
#ifdef FFTW3F_THREADS
    static int threads() { return fftwf_planner_nthreads(); }
    static void set_threads(int count)
    {
        // Setting it for the first time would reset the planner under everyone's plans.
        if (count != threads()) {
            fftwf_plan_with_nthreads(count);
        }
    }
#else
    static int threads() { return 1; }
    static void set_threads(int /*count*/) {}
#endif

    std::lock_guard<std::mutex> d_lock{gr::fft::planner::mutex()};
    int d_threads = threads();
};

} // namespace

fft::fft(std::size_t size, direction direction) : d_in(size), d_out(size)
{
    const planner_with_one_thread planner;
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
