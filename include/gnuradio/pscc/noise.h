// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/pscc/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::pscc
{

/// The standard deviation of the noise on a symbol of -1 or +1 that gives this energy per
/// information bit, at `rate` information bits a symbol. An Eb/N0 of +inf gives 0.
/// Throws std::invalid_argument unless 0 < rate <= 1 and Eb/N0 is at least -300 dB.
PSCC_API float noise_sigma(double ebn0_db, double rate);

/// An endless sequence of independent standard Gaussian samples, with tails out to 7.5 sigma.
///
/// Sample i is a function of the seed, the stream and i alone. It is the same to the last bit
/// however the calls are cut, and on every vector target. One object serves one thread at a time.
class PSCC_API gaussian_noise
{
public:
    /// Sequences that differ in `seed` or in `stream` are independent.
    /// Throws std::invalid_argument as vector_target() does.
    explicit gaussian_noise(std::uint64_t seed, std::uint64_t stream = 0);

    /// The index of the next sample.
    std::uint64_t position() const { return d_position; }
    void seek(std::uint64_t position) { d_position = position; }

    /// Writes the next `count` samples, each times `sigma`.
    void fill(std::size_t count, float sigma, float* out);

    /// BPSK over AWGN: writes -1 for a zero byte of `bits` and +1 for any other, each plus the
    /// next sample times `sigma`.
    void transmit(const std::uint8_t* bits, std::size_t count, float sigma, float* out);

private:
    /// As transmit(), or as fill() if `bits` is null.
    void draw(const std::uint8_t* bits, std::size_t count, float sigma, float* out);

    std::uint64_t d_seed;
    std::uint64_t d_stream;
    std::uint64_t d_position = 0;
};

} // namespace gr::pscc
