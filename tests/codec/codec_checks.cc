// SPDX-License-Identifier: GPL-3.0-or-later

// The codec's checks where Python cannot go: under sanitizers, and on another processor. Every
// buffer has its exact size, so that the sanitizer sees any overrun. native.sh runs them.

#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_decoder.h>
#include <gnuradio/pscc/link_quality.h>
#include <gnuradio/pscc/simulated_link.h>
#include <gnuradio/pscc/stream_decoder.h>
#include <gnuradio/pscc/sync_decoder.h>
#include <gnuradio/pscc/vector_target.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <limits>
#include <random>

using namespace gr::pscc;

namespace
{

using bytes = std::vector<std::uint8_t>;

constexpr std::array frame_modes{mode::terminated, mode::truncated, mode::tailbiting};

/// What a sync_decoder has said.
struct heard : sync_decoder::listener {
    void on_lock(std::uint64_t /*symbol*/, bool inverted) override { locks.push_back(inverted); }
    void on_steps(symbols /*steps*/) override {}
    void on_bits(const std::uint8_t* next, std::size_t count) override
    {
        bits.insert(bits.end(), next, next + count);
    }
    void on_loss() override {}

    std::vector<bool> locks;
    bytes bits;
};

/// The checks of one code.
class checks
{
public:
    explicit checks(const code& code) : d_code(code), d_random(code.n()) {}

    int passed = 0;
    int failed = 0;

    void run()
    {
        const int dimension = d_code.k() + d_code.delta();
        for (const mode mode : frame_modes) {
            if (dimension <= 6)
                agrees_with_exhaustive_search(mode);
            if (dimension <= (mode == mode::tailbiting ? 5 : 9))
                agrees_with_classic(mode);
        }
        if (!d_code.punctured() && (dimension <= 11 || d_code.k() <= 2 || d_code.delta() <= 1)) {
            agrees_with_viterbi_on_branch_distances();
            full_scale_int8_is_exact();
        }
        if (dimension <= 9) {
            pieces_do_not_matter();
            if (!d_code.punctured())
                correlations_match_codewords();
        }
        if (d_code.is_partial_simplex() && (dimension == 3 || (dimension == 7 && d_code.k() == 1)))
            for (const input_type type : {input_type::float32, input_type::int8, input_type::bits})
                a_noisy_stream_is_measured_and_found(type);
    }

private:
    void expect(bool holds, const char* what)
    {
        ++(holds ? passed : failed);
        if (!holds)
            std::cout << d_code.str() << " fails: " << what << '\n';
    }

    static bool close(double a, double b) { return std::abs(a - b) <= 1e-5 * std::abs(b); }

    bytes message(std::size_t steps)
    {
        bytes bits(steps * d_code.k());
        std::generate(bits.begin(), bits.end(), [this] { return d_random() & 1; });
        return bits;
    }

    bytes encode(mode mode, const bytes& bits) const
    {
        bytes codeword(frame_symbols(d_code, mode, bits.size()));
        encode_frame(d_code, mode, bits.data(), bits.size(), codeword.data());
        return codeword;
    }

    /// A weak codeword under strong uniform noise, in whole numbers.
    template <typename T>
    std::vector<T> receive(mode mode, std::size_t steps)
    {
        std::vector<T> received;
        for (const std::uint8_t bit : encode(mode, message(steps)))
            received.push_back(static_cast<T>(static_cast<int>(d_random() % 201) - 102 + 4 * bit));
        received.shrink_to_fit();
        return received;
    }

    template <typename T>
    static symbols view(const std::vector<T>& values)
    {
        return {values.data(), values.size()};
    }

    /// Up to `count` steps, from step `first` on.
    symbols steps_of(symbols received, std::size_t first, std::size_t count) const
    {
        const std::size_t end =
            std::min<std::size_t>(d_code.symbols_in(first + count), received.size());
        return received.slice(d_code.symbols_in(first), end - d_code.symbols_in(first));
    }

    std::pair<bytes, double> decode(mode mode, symbols received,
                                    algorithm algorithm = algorithm::improved) const
    {
        frame_decoder decoder(d_code, mode, received.type(), algorithm);
        bytes bits(decoder.check_frame(received.size()));
        const double found = decoder.decode(received, bits.data());
        return {bits, found};
    }

    void agrees_with_exhaustive_search(mode mode)
    {
        const std::size_t steps = 8 / d_code.k();
        const auto received = receive<float>(mode, steps);
        double least = std::numeric_limits<double>::infinity();
        bytes bits(steps * d_code.k());
        for (unsigned number = 0; number < 1U << bits.size(); ++number) {
            for (std::size_t i = 0; i < bits.size(); ++i)
                bits[i] = number >> i & 1;
            const bytes codeword = encode(mode, bits);
            double sum = 0;
            for (std::size_t i = 0; i < codeword.size(); ++i)
                sum += std::max(0.0F, codeword[i] != 0 ? -received[i] : received[i]);
            least = std::min(least, sum);
        }
        const auto [found, reported] = decode(mode, view(received));
        expect(reported == least && distance(view(received), encode(mode, found).data()) == least,
               "the least distance of exhaustive search");
    }

    void agrees_with_classic(mode mode)
    {
        const auto signed_bytes = receive<std::int8_t>(mode, 36);
        bytes hard(signed_bytes.size());
        std::transform(signed_bytes.begin(), signed_bytes.end(), hard.begin(),
                       [](int r) { return r > 0; });
        std::vector<float> wild(signed_bytes.begin(), signed_bytes.end());
        wild[3] = std::numeric_limits<float>::quiet_NaN();
        wild[d_code.symbols_in(9)] = std::numeric_limits<float>::infinity();
        wild[d_code.symbols_in(25) + 1] = -1e30F;
        const symbols soft_bytes(input_type::uint8, signed_bytes.data(), signed_bytes.size());
        for (const symbols received : {view(signed_bytes), soft_bytes, view(hard), view(wild)})
            expect(decode(mode, received) == decode(mode, received, algorithm::classic),
                   "the bits and distance of the classic algorithm");
    }

    void agrees_with_viterbi_on_branch_distances()
    {
        const std::size_t steps = d_code.memory() + 2;
        const auto signed_bytes = receive<std::int8_t>(mode::truncated, steps);
        std::vector<double> metrics(d_code.states(), std::numeric_limits<double>::infinity());
        metrics[0] = 0;
        std::vector<double> distances(d_code.branches());
        for (std::size_t step = 0; step < steps; ++step) {
            branch_distances(d_code, view(signed_bytes).slice(step * d_code.n(), d_code.n()),
                             distances.data());
            std::vector<double> next(d_code.states(), std::numeric_limits<double>::infinity());
            for (std::size_t branch = 0; branch < distances.size(); ++branch) {
                double& best = next[branch % d_code.states()];
                best = std::min(best, metrics[branch >> d_code.k()] + distances[branch]);
            }
            metrics = next;
        }
        const double least = *std::min_element(metrics.begin(), metrics.end());
        const std::vector<float> soft(signed_bytes.begin(), signed_bytes.end());
        for (const symbols received : {view(signed_bytes), view(soft)}) {
            const auto [bits, reported] = decode(mode::truncated, received);
            expect(close(reported, least) &&
                       close(distance(received, encode(mode::truncated, bits).data()), least),
                   "the least distance of a plain Viterbi pass");
        }
    }

    void full_scale_int8_is_exact()
    {
        const bytes bits = message(34);
        std::vector<std::int8_t> received;
        for (const std::uint8_t bit : encode(mode::terminated, bits))
            received.push_back(bit != 0 ? 127 : -128);
        received[0] = static_cast<std::int8_t>(-1 - received[0]);
        expect(decode(mode::terminated, view(received)) ==
                   std::pair(bits, std::abs(static_cast<double>(received[0]))),
               "exact sums of -128 and 127");
    }

    void pieces_do_not_matter()
    {
        for (const mode mode : frame_modes) {
            const auto received = receive<float>(mode, 22);
            frame_decoder decoder(d_code, mode, input_type::float32);
            decoder.begin(received.size());
            for (std::size_t step = 0; d_code.symbols_in(step) < received.size(); step += 3)
                decoder.push(steps_of(view(received), step, 3));
            bytes bits(decoder.check_frame(received.size()));
            decoder.finish(bits.data());
            expect(bits == decode(mode, view(received)).first, "a frame in pieces");
        }

        const auto received = receive<float>(mode::truncated, 100);
        std::array<bytes, 2> bits;
        stream_decoder decoder(d_code, input_type::float32, 7);
        decoder.push(view(received), bits[0]);
        double magnitude = 0;
        for (const float symbol : received)
            magnitude += std::abs(symbol);
        expect(close(decoder.magnitude(), magnitude), "a stream's sum of |r|");
        decoder.flush(bits[0]);
        for (std::size_t step = 0; step < 100; step += 5)
            decoder.push(steps_of(view(received), step, 5), bits[1]);
        decoder.flush(bits[1]);
        expect(bits[0] == bits[1] && bits[0].size() == 100U * d_code.k(), "a stream in pieces");
    }

    void correlations_match_codewords()
    {
        const auto step = receive<float>(mode::truncated, 1);
        std::vector<float> found(d_code.branches());
        branch_correlations(d_code, step.data(), found.data());
        std::vector<float> expected(d_code.branches());
        bytes codeword(d_code.n());
        for (std::uint32_t branch = 0; branch < expected.size(); ++branch) {
            branch_codeword(d_code, branch, codeword.data());
            for (std::size_t i = 0; i < codeword.size(); ++i)
                expected[branch] += codeword[i] != 0 ? step[i] : -step[i];
        }
        expect(found == expected, "the inner products with each codeword");
    }

    void a_noisy_stream_is_measured_and_found(input_type type)
    {
        const bytes bits = message(1001);
        bytes upside_down = encode(mode::truncated, bits);
        for (std::uint8_t& bit : upside_down)
            bit ^= 1;
        const float sigma = noise_sigma(12, d_code.rate());
        simulated_channel channel({sigma, false, type, 1, 0});
        const symbols received = channel.transmit(3, upside_down.data(), upside_down.size());

        link_quality quality;
        quality.add(received, upside_down.data());
        const double expected = std::erfc(1 / (sigma * std::sqrt(2.0))) / 2;
        expect(std::abs(quality.symbol_error_rate() - expected) <
                   4 * std::sqrt(expected / static_cast<double>(received.size())),
               "the symbol error rate of Gaussian noise");

        heard said;
        sync_decoder decoder(d_code, type, 0, said);
        decoder.push(received.slice(1, received.size() - 1));
        decoder.flush();
        expect(said.locks == std::vector{true} && said.bits.size() > bits.size() / 2 &&
                   std::equal(bits.rbegin(), bits.rbegin() + 500, said.bits.rbegin()),
               "one lock on an inverted stream that starts mid-step");
    }

    code d_code;
    std::mt19937 d_random;
};

/// All the paper's codes and the named ones, and others for each further kind of step.
std::vector<code> every_kind_of_code()
{
    std::vector<code> codes;
    for (int k = 1; k < code::max_dimension; ++k)
        for (int delta = 1; k + delta <= code::max_dimension; ++delta)
            codes.emplace_back(k, delta);
    for (const std::string& name : code::names())
        codes.emplace_back(name);
    for (const char* const text :
         {"poly:2:3,1,2", "searched:2,2", "searched:3,3", "searched:5,4", "searched:7,2",
          "searched:4,16", "searched:7,16", "searched:10,3", "poly:7:133,71,146",
          "poly:9:753,61,560", "poly:6:45,75:feedback=45", "matrix:2,3:27,35,32,13,31",
          "matrix:3,5:345,271,153,377,236", "1,8:feedback=435", "2,3:puncture=110"})
        codes.emplace_back(text);
    return codes;
}

} // namespace

/// With any argument, lists the vector targets instead.
int main(int argc, char** /*argv*/)
try {
    if (argc > 1) {
        for (const std::string& name : vector_targets())
            std::cout << name << '\n';
        return 0;
    }
    int passed = 0;
    int failed = 0;
    for (const code& code : every_kind_of_code()) {
        checks of_code(code);
        of_code.run();
        passed += of_code.passed;
        failed += of_code.failed;
    }
    std::cout << vector_target() << ": " << passed << " passed, " << failed << " failed\n";
    return failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::cout << error.what() << '\n';
    return 1;
}
