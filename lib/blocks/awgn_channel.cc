// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/awgn_channel.h>

#include <gnuradio/io_signature.h>
#include <gnuradio/pscc/noise.h>

#include <atomic>
#include <mutex>

namespace gr::pscc
{
namespace
{

class awgn_channel_impl final : public awgn_channel
{
public:
    awgn_channel_impl(double ebn0_db, double rate, std::int64_t seed)
        : sync_block("pscc_awgn_channel", io_signature::make(1, 1, sizeof(std::uint8_t)),
                     io_signature::make(1, 1, sizeof(float))),
          d_ebn0_db(ebn0_db), d_rate(rate), d_sigma(noise_sigma(ebn0_db, rate)),
          d_noise(static_cast<std::uint64_t>(seed))
    {
    }

    double ebn0_db() const override { return d_ebn0_db; }
    double rate() const override { return d_rate; }
    float sigma() const override { return d_sigma; }

    void set_ebn0_db(double ebn0_db) override
    {
        const std::lock_guard lock(d_setting);
        d_sigma = noise_sigma(ebn0_db, d_rate);
        d_ebn0_db = ebn0_db;
    }

    void set_rate(double rate) override
    {
        const std::lock_guard lock(d_setting);
        d_sigma = noise_sigma(d_ebn0_db, rate);
        d_rate = rate;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        d_noise.transmit(static_cast<const std::uint8_t*>(inputs[0]),
                         static_cast<std::size_t>(count), d_sigma, static_cast<float*>(outputs[0]));
        return count;
    }

private:
    std::mutex d_setting; // keeps the three values consistent; work() never waits for it
    std::atomic<double> d_ebn0_db;
    std::atomic<double> d_rate;
    std::atomic<float> d_sigma;
    gaussian_noise d_noise;
};

} // namespace

awgn_channel::sptr awgn_channel::make(double ebn0_db, double rate, std::int64_t seed)
{
    return gnuradio::make_block_sptr<awgn_channel_impl>(ebn0_db, rate, seed);
}

} // namespace gr::pscc
