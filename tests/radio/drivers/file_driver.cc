// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device whose air is a file of complex floats: "driver=pscc_file,path=FILE".
//
// It receives the file and then zeros, or transmits into the file. Each setting becomes a line of
// FILE.log. With "overflow=N", an overflow loses 20,000 samples at sample N.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <fstream>
#include <stdexcept>
#include <thread>

namespace
{

class file_device : public SoapySDR::Device
{
public:
    explicit file_device(const SoapySDR::Kwargs& args)
        : d_path(args.at("path")), d_log(d_path + ".log"),
          d_overflow_at(args.count("overflow") != 0 ? std::stoll(args.at("overflow")) : -1)
    {
        d_log.precision(12);
        d_log << std::unitbuf;
    }

    size_t getNumChannels(int /*direction*/) const override { return 1; }

    SoapySDR::RangeList getSampleRateRange(int /*direction*/, size_t /*channel*/) const override
    {
        return {{250e3, 10e6}};
    }
    void setSampleRate(int /*direction*/, size_t /*channel*/, double rate) override
    {
        d_rate = 1e3 * std::round(rate / 1e3); // like hardware, it has only some rates
        d_log << "rate " << d_rate << '\n';
    }
    double getSampleRate(int /*direction*/, size_t /*channel*/) const override { return d_rate; }

    SoapySDR::RangeList getFrequencyRange(int /*direction*/, size_t /*channel*/) const override
    {
        return {{1e6, 6e9}};
    }
    void setFrequency(int /*direction*/, size_t /*channel*/, double frequency,
                      const SoapySDR::Kwargs& /*args*/) override
    {
        d_log << "frequency " << frequency << '\n';
    }

    SoapySDR::Range getGainRange(int /*direction*/, size_t /*channel*/) const override
    {
        return {0, 60};
    }
    void setGain(int /*direction*/, size_t /*channel*/, double gain) override
    {
        d_log << "gain " << gain << '\n';
    }
    bool hasGainMode(int direction, size_t /*channel*/) const override
    {
        return direction == SOAPY_SDR_RX;
    }
    void setGainMode(int /*direction*/, size_t /*channel*/, bool automatic) override
    {
        d_log << "agc " << automatic << '\n';
    }

    std::vector<std::string> listAntennas(int /*direction*/, size_t /*channel*/) const override
    {
        return {"RX", "TX/RX"};
    }
    void setAntenna(int /*direction*/, size_t /*channel*/, const std::string& name) override
    {
        d_log << "antenna " << name << '\n';
    }

    SoapySDR::Stream* setupStream(int direction, const std::string& format,
                                  const std::vector<size_t>& /*channels*/,
                                  const SoapySDR::Kwargs& /*args*/) override
    {
        d_air.open(d_path,
                   std::ios::binary | (direction == SOAPY_SDR_RX ? std::ios::in : std::ios::out));
        if (format != SOAPY_SDR_CF32 || !d_air) {
            throw std::runtime_error("cannot stream " + format + " with " + d_path);
        }
        return reinterpret_cast<SoapySDR::Stream*>(this); // NOLINT(*-reinterpret-cast)
    }
    void closeStream(SoapySDR::Stream* /*stream*/) override { d_air.close(); }
    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return mtu; }

    int readStream(SoapySDR::Stream* /*stream*/, void* const* buffers, size_t count, int& /*flags*/,
                   long long& /*time*/, long /*timeout*/) override
    {
        if (d_overflow_at >= 0 && d_position >= d_overflow_at) {
            d_overflow_at = -1;
            d_air.ignore(20'000 * sample_size);
            return SOAPY_SDR_OVERFLOW;
        }
        const auto samples = std::min(static_cast<std::streamsize>(count), mtu);
        auto* bytes = static_cast<char*>(buffers[0]);
        std::fill_n(bytes, samples * sample_size, 0);
        if (!d_air.read(bytes, samples * sample_size)) {
            std::this_thread::sleep_for(
                std::chrono::duration<double>(static_cast<double>(samples) / d_rate));
        }
        d_position += samples;
        return static_cast<int>(samples);
    }

    int writeStream(SoapySDR::Stream* /*stream*/, const void* const* buffers, size_t count,
                    int& /*flags*/, long long /*time*/, long /*timeout*/) override
    {
        const auto samples = static_cast<std::streamsize>(count);
        d_air.write(static_cast<const char*>(buffers[0]), samples * sample_size).flush();
        return static_cast<int>(samples);
    }

private:
    static constexpr std::streamsize mtu = 4096;
    static constexpr std::streamsize sample_size = sizeof(std::complex<float>);

    std::string d_path;
    std::ofstream d_log;
    std::fstream d_air;
    long long d_overflow_at;
    long long d_position = 0;
    double d_rate = 1e6;
};

SoapySDR::KwargsList find_device(const SoapySDR::Kwargs& args)
{
    return args.count("path") != 0 ? SoapySDR::KwargsList{args} : SoapySDR::KwargsList{};
}

SoapySDR::Device* make_device(const SoapySDR::Kwargs& args)
{
    if (args.count("path") == 0) {
        throw std::runtime_error("no path");
    }
    return new file_device(args); // NOLINT(*-owning-memory): SoapySDR deletes it
}

// NOLINTNEXTLINE(cert-err58-cpp): this is how SoapySDR modules register
const SoapySDR::Registry registration("pscc_file", find_device, make_device, SOAPY_SDR_ABI_VERSION);

} // namespace
