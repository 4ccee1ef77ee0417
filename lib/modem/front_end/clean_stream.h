// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/front_end/baseband.h"
#include "modem/front_end/cleaner.h"

namespace gr::pscc::modem
{

/// The baseband without other traffic, made hop by hop and kept for as long as a burst may last.
///
/// Each hop is cleaned with its surroundings and stored at its own scale, beside its noise floor.
class clean_stream
{
public:
    /// With a sync block it fills an FFT, and with the suppressor's reach it fits a burst's guard.
    static constexpr int hop_chips = 744;

    explicit clean_stream(const link& link);

    /// Goes back to the start of a stream.
    void restart();

    int samples_per_chip() const { return d_samples_per_chip; }
    /// The index after the last sample that has been made.
    std::int64_t end() const { return d_samples.end(); }

    /// The next hop takes the baseband from first_needed() up to last_needed().
    std::int64_t first_needed() const;
    std::int64_t last_needed() const;

    /// Makes the next hop, and returns the share of it that other traffic left.
    double advance(const baseband& baseband);

    /// Allows the samples before `first` to be dropped.
    void forget(std::int64_t first);

    /// Writes the samples from `first` up to `last`, each hop with a floor of 1.
    void read(std::int64_t first, std::int64_t last, sample* out) const
    {
        d_samples.read(first, last, out);
    }

    /// The floor that this share of the hops from `first` up to `last` is below, or 1 if all are
    /// missing.
    double floor_quantile(std::int64_t first, std::int64_t last, double share) const;

    /// As read(), but on one scale, on which a hop counts in inverse proportion to its noise and
    /// one with the given floor has a floor of 1. Quieter hops count for little more than that one.
    void read_weighted(std::int64_t first, std::int64_t last, double floor, sample* out) const;

private:
    int d_samples_per_chip;
    std::int64_t d_hop; // samples
    carrier_range d_carrier;
    cleaner d_cleaner;
    history<sample> d_samples;
    history<double> d_floors; // for each hop, in the input's scale, or 0 if it is missing
};

} // namespace gr::pscc::modem
