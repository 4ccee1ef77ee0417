// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/tracking/fading.h"

#include <algorithm>

namespace gr::pscc::modem
{
namespace
{

class gain_filter
{
public:
    explicit gain_filter(const fading& model) : d_model(model), d_variance(model.power) {}

    /// Moves to a time, in either direction.
    gain_estimate predict(int time)
    {
        const int gap = std::abs(time - d_time);
        if (gap != d_gap) {
            d_gap = gap;
            d_kept = std::exp(-d_model.decay * gap);
        }
        d_time = time;
        d_mean *= d_kept;
        d_variance += (1 - d_kept * d_kept) * (d_model.power - d_variance);
        return {sample(d_mean), static_cast<float>(d_variance)};
    }

    void correct(const look& look)
    {
        const double share = 1 / (1 + look.weight * d_variance);
        d_mean = (d_mean + d_variance * std::complex<double>(look.sum)) * share;
        d_variance *= share;
    }

private:
    fading d_model;
    std::complex<double> d_mean;
    double d_variance;
    int d_time = 0;
    int d_gap = 0;
    double d_kept = 1; // of the mean, over that gap
};

} // namespace

double fading::evidence(const std::vector<look>& looks) const
{
    gain_filter filter(*this);
    double total = 0;
    for (const look& look : looks) {
        if (look.weight > 0) {
            total += filter.predict(look.time).evidence(look.sum, look.weight);
            filter.correct(look);
        }
    }
    return total;
}

std::vector<gain_estimate> fading::estimates(const std::vector<look>& looks) const
{
    std::vector<gain_estimate> found;
    gain_filter forwards(*this);
    for (const look& look : looks) {
        found.push_back(forwards.predict(look.time));
        forwards.correct(look);
    }
    gain_filter backwards(*this);
    for (std::size_t i = looks.size(); i-- > 0;) {
        const gain_estimate past = found[i];
        const gain_estimate future = backwards.predict(looks[i].time);
        backwards.correct(looks[i]);
        // Both began from the model's own variance, which must count once.
        const auto variance =
            static_cast<float>(1 / (1.0 / past.variance + 1.0 / future.variance - 1 / power));
        found[i] = {past.mean * (variance / past.variance) +
                        future.mean * (variance / future.variance),
                    variance};
    }
    return found;
}

double rough_power(const std::vector<look>& looks)
{
    double excess = 0;
    double weights = 0;
    double squares = 0;
    std::vector<double> each;
    for (const look& look : looks) {
        if (const double weight = look.weight; weight > 0) {
            excess += power_of(look.sum) - weight;
            weights += weight;
            squares += weight * weight;
            each.push_back((power_of(look.sum) - weight) / (weight * weight));
        }
    }
    if (each.empty()) {
        return 1;
    }
    // The mean suits a weak burst. Beside a strong one, a few looks at the quiet would swamp it.
    const auto median = each.begin() + static_cast<std::ptrdiff_t>(each.size() / 2);
    std::nth_element(each.begin(), median, each.end());
    return std::max({excess / squares, 0.2 * weights / squares, *median});
}

std::vector<look> sweep::removed_from(std::vector<look> looks) const
{
    for (look& look : looks) {
        if (look.weight > 0) {
            look.sum = product(look.sum, std::polar(1.F, static_cast<float>(-phase_at(look.time))));
        }
    }
    return looks;
}

} // namespace gr::pscc::modem
