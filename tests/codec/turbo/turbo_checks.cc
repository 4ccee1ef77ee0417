// SPDX-License-Identifier: GPL-3.0-or-later

// What only C++ reaches of the turbo decoder, soft output and lists, against sums over every path.
// Every buffer has its exact size, so that a sanitizer sees any overrun.

#include <gnuradio/pscc/block_code.h>
#include <gnuradio/pscc/encode.h>
#include <gnuradio/pscc/frame_code.h>
#include <gnuradio/pscc/list_decoder.h>
#include <gnuradio/pscc/soft_decoder.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>
#include <set>

using namespace gr::pscc;

namespace
{

using bytes = std::vector<std::uint8_t>;
using floats = std::vector<float>;
using doubles = std::vector<double>;

constexpr std::size_t short_frame = 16;

void expect(bool holds, const std::string& what)
{
    if (!holds)
        throw std::runtime_error("failed: " + what);
}

template <class Found, class Wanted>
bool near(const Found& found, const Wanted& wanted, double tolerance)
{
    return std::equal(found.begin(), found.end(), wanted.begin(), wanted.end(),
                      [=](double a, double b) { return std::abs(a - b) <= tolerance; });
}

/// A random message, and the true LLRs of its frame after Gaussian noise.
struct transmission {
    transmission(const frame_code& code, std::size_t bits, double ebn0_db, unsigned seed)
        : message(bits), codeword(code.frame_symbols(bits))
    {
        std::mt19937 random(seed);
        std::generate(message.begin(), message.end(), [&] { return random() & 1; });
        code.encode(message.data(), bits, codeword.data());
        const double mean = 4 * code.rate() * std::pow(10, ebn0_db / 10);
        std::normal_distribution<double> noise(0, std::sqrt(2 * mean));
        for (const std::uint8_t bit : codeword)
            llrs.push_back(static_cast<float>((bit != 0 ? mean : -mean) + noise(random)));
    }

    symbols received() const { return {llrs.data(), llrs.size()}; }
    message_test test() const
    {
        return [this](const std::uint8_t* bits, std::size_t count) {
            return bytes(bits, bits + count) == message;
        };
    }

    bytes message;
    bytes codeword;
    floats llrs;
};

/// One copy of a short turbo frame, summed over all of its inputs.
class summed_copy
{
public:
    summed_copy(const turbo_code& turbo, const float* llrs, const doubles& prior)
        : d_code(turbo.component()), d_words(d_code.branches(), bytes(d_code.n())),
          d_channel(short_frame, doubles(d_code.branches())), d_through(d_channel),
          d_inputs(short_frame, doubles(2))
    {
        for (std::uint32_t branch = 0; branch < d_code.branches(); ++branch) {
            branch_codeword(d_code, branch, d_words[branch].data());
            for (std::size_t step = 0; step < short_frame; ++step)
                for (std::size_t j = 0; j < d_code.n(); ++j)
                    d_channel[step][branch] +=
                        llrs[step * turbo.n() + j] * (d_words[branch][j] - 0.5);
        }
        std::vector<std::uint32_t> path(short_frame);
        for (std::uint32_t inputs = 0; inputs < 1U << short_frame; ++inputs) {
            double log_weight = 0;
            std::uint32_t state = 0;
            for (std::size_t step = 0; step < short_frame; ++step) {
                const std::uint32_t input = inputs >> step & 1;
                path[step] = state << 1 | (input ^ __builtin_parity(state & turbo.feedback()));
                state = path[step] % d_code.states();
                log_weight += d_channel[step][path[step]] + input * prior[step];
            }
            const double weight = std::exp(log_weight);
            for (std::size_t step = 0; step < short_frame; ++step) {
                d_through[step][path[step]] += weight;
                d_inputs[step][inputs >> step & 1] += weight;
            }
        }
    }

    double posterior(std::size_t step) const
    {
        return std::log(d_inputs[step][1] / d_inputs[step][0]);
    }

    void add_means(std::size_t step, bool own_step, doubles& means) const
    {
        doubles sums(d_code.n());
        double total = 0;
        for (std::uint32_t branch = 0; branch < d_code.branches(); ++branch) {
            const double weight =
                d_through[step][branch] * (own_step ? 1 : std::exp(-d_channel[step][branch]));
            total += weight;
            for (std::size_t j = 0; j < sums.size(); ++j)
                sums[j] += weight * (2 * d_words[branch][j] - 1);
        }
        for (const double sum : sums)
            means.push_back(sum / total);
    }

private:
    code d_code;
    std::vector<bytes> d_words;
    std::vector<doubles> d_channel;
    std::vector<doubles> d_through;
    std::vector<doubles> d_inputs;
};

void check_a_round_is_exact(const turbo_code& turbo)
{
    const transmission sent(turbo, short_frame, -3, turbo.n());
    const auto order = turbo.permutation(short_frame);
    doubles prior(short_frame);
    const summed_copy first(turbo, sent.llrs.data(), prior);
    for (std::size_t step = 0; step < short_frame; ++step)
        prior[step] = first.posterior(order[step]);
    const summed_copy second(turbo, sent.llrs.data() + turbo.n() / 2, prior);
    doubles posterior(short_frame);
    for (std::size_t step = 0; step < short_frame; ++step) {
        posterior[order[step]] = second.posterior(step);
        prior[order[step]] = second.posterior(step) - first.posterior(order[step]);
    }
    const summed_copy first_again(turbo, sent.llrs.data(), prior);

    turbo_decoder decoder(turbo);
    bytes bits(short_frame);
    decoder.load_llrs(sent.llrs.data(), sent.llrs.size());
    decoder.run(bits.data(), 1);
    expect(near(decoder.posterior(), posterior, 1e-3), "a round of " + turbo.str());

    using evidence = turbo_decoder::evidence;
    for (const evidence used : {evidence::all, evidence::other_steps}) {
        doubles wanted;
        for (std::size_t step = 0; step < short_frame; ++step) {
            first_again.add_means(step, used == evidence::all, wanted);
            second.add_means(step, used == evidence::all, wanted);
        }
        floats means(sent.llrs.size());
        decoder.expected_symbols(means.data(), used);
        expect(near(means, wanted, 1e-3), "the expected symbols of " + turbo.str());
    }
}

void check_sure_llrs(const turbo_code& turbo)
{
    transmission sent(turbo, 50, 0, 1);
    doubles signs;
    for (std::size_t i = 0; i < sent.llrs.size(); ++i) {
        signs.push_back(2 * sent.codeword[i] - 1);
        sent.llrs[i] = i % 9 == 0 ? NAN : static_cast<float>(signs[i]) * (i % 2 ? INFINITY : 1e38F);
    }
    turbo_decoder decoder(turbo);
    bytes bits(50);
    floats means(signs.size());
    decoder.load_llrs(sent.llrs.data(), sent.llrs.size());
    expect(decoder.run(bits.data()).converged && bits == sent.message, "sure LLRs decode");
    decoder.expected_symbols(means.data());
    expect(near(means, signs, 1e-4), "sure LLRs give sure symbols");

    std::reverse(sent.llrs.begin(), sent.llrs.end());
    decoder.update_llrs(sent.llrs.data(), sent.llrs.size());
    decoder.run(bits.data());
    decoder.expected_symbols(means.data());
    expect(near(means, floats(means.size()), 1) && near(decoder.posterior(), floats(50), 100),
           "contradictions leave every value finite");
}

void check_carrying_on()
{
    const turbo_code turbo("turbo:1,4");
    const transmission sent(turbo, 300, 0.8, 2);
    bytes bits(300);
    turbo_decoder whole(turbo);
    whole.load_llrs(sent.llrs.data(), sent.llrs.size());
    const auto free = whole.run(bits.data());
    expect(free.converged && !free.accepted && free.rounds > 1 && bits == sent.message, "a run");

    turbo_decoder stepped(turbo);
    const floats erased(sent.llrs.size());
    stepped.load_llrs(erased.data(), erased.size());
    for (int round = 0; round < free.rounds; ++round) {
        stepped.update_llrs(sent.llrs.data(), sent.llrs.size());
        stepped.run(bits.data(), 1);
    }
    expect(stepped.posterior() == whole.posterior(), "new LLRs keep what was learnt");

    const auto stopped =
        whole.decode(sent.received(), bits.data(), 9, [](auto, auto) { return true; });
    expect(stopped.accepted && stopped.rounds == 1, "the caller's test stops the rounds");
}

/// A frame that the nearest codeword gets wrong is found in the list, at its place there.
void check_the_test_picks_from_the_list(const frame_code& code)
{
    frame_code_decoder decoder(code, input_type::float32, {algorithm::improved, 20});
    list_decoder list(*code.convolutional(), code.mode(), 20);
    std::set<std::size_t> places;
    for (unsigned seed = 0; seed < 60; ++seed) {
        const transmission sent(code, 60, 0.5, seed);
        bytes nearest(60);
        bytes bits(60);
        decoder.decode(sent.received(), nearest.data());
        list.begin(sent.received());
        std::size_t place = 0;
        while (list.next(bits.data()) && bits != sent.message)
            ++place;
        places.insert(place);

        const auto outcome = decoder.decode(sent.received(), bits.data(), sent.test());
        expect(outcome.accepted == (place < 20) && bits == (place < 20 ? sent.message : nearest) &&
                   outcome.tests == std::min<std::size_t>(place + 1, 20),
               "the list of " + code.str());
    }
    expect(places.size() > 3 && places.count(20) == 1, "the noise reaches all of the list");
}

void check_both_kinds_alike(const frame_code& code)
{
    const transmission sent(code, 120, 6, 3);
    frame_code_decoder decoder(code, input_type::float32);
    bytes bits(decoder.check_frame(sent.llrs.size()));
    const auto outcome = decoder.decode(sent.received(), bits.data(), sent.test());
    const double wanted = distance(sent.received(), sent.codeword.data());
    expect(outcome.accepted && bits == sent.message && std::abs(outcome.distance - wanted) < 1e-2,
           "decoding " + code.str());
    expect(outcome.proven == (code.turbo() == nullptr), "only a search proves a codeword nearest");
    expect(!decoder.decode(sent.received(), bits.data(), [](auto, auto) { return false; }).accepted,
           "a test that never passes");

    floats soft(bits.size());
    decoder.decode_soft(sent.received(), soft.data());
    std::transform(soft.begin(), soft.end(), bits.begin(), [](float llr) { return llr > 0; });
    expect(bits == sent.message, "the soft bits of " + code.str());
    expect(frame_code(code.str(), code.mode()) == code, "the text of " + code.str());
}

/// A window whose start is unknown is a frame whose first steps were erased.
void check_an_unknown_start()
{
    const code ccsds("ccsds");
    transmission sent(frame_code(ccsds, mode::truncated), 46, 2, 4);
    std::fill_n(sent.llrs.begin(), 12, 0.0F);
    floats whole(46);
    floats window(40);
    soft_decoder(ccsds, mode::truncated).decode(sent.received(), nullptr, whole.data());
    soft_decoder(ccsds, mode::truncated, soft_algorithm::exact, start::unknown)
        .decode(sent.received().slice(12, 80), nullptr, window.data());
    expect(near(window, floats(whole.begin() + 6, whole.end()), 1e-4), "an unknown start");
}

} // namespace

int main()
try {
    for (int delta = turbo_code::min_delta; delta <= turbo_code::max_delta; ++delta) {
        check_a_round_is_exact(turbo_code(code(1, delta)));
        check_sure_llrs(turbo_code(code(1, delta)));
    }
    check_carrying_on();
    for (const mode mode : {mode::terminated, mode::truncated, mode::tailbiting})
        check_the_test_picks_from_the_list(frame_code("gsm", mode));
    for (const char* const text : {"turbo:1,2", "turbo:1,5", "2,3", "802.11-3/4"})
        check_both_kinds_alike(frame_code(text));
    check_an_unknown_start();
    std::cout << "turbo checks passed\n";
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
