// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/vector_target.h>

#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <iterator>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

struct target {
    const char* name;
    std::int64_t bits;
};

/// Highway builds one of these two, depending on the compiler.
constexpr std::int64_t portable_targets = HWY_EMU128 | HWY_SCALAR;

#if HWY_ARCH_ARM_A64
// Every aarch64 processor has NEON, so it is the only target built. Highway 1.0's own detection
// would deny it to processors without AES, such as the Raspberry Pi 4's.
const std::vector<target>& available_targets()
{
    constexpr bool portable = (HWY_STATIC_TARGET & portable_targets) != 0;
    static const std::vector<target> available{{portable ? "scalar" : "neon", HWY_STATIC_TARGET}};
    return available;
}

void force(const target& /*only*/) {}
#else
/// Best first.
constexpr std::array<target, 5> known_targets{{{"avx512", HWY_AVX3},
                                               {"avx2", HWY_AVX2},
                                               {"sse4", HWY_SSE4},
                                               {"neon", HWY_NEON},
                                               {"scalar", portable_targets}}};

/// Found once, because forcing a target hides the others from Highway.
const std::vector<target>& available_targets()
{
    static const std::vector<target> available = [] {
        const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
        std::vector<target> found;
        std::copy_if(known_targets.begin(), known_targets.end(), std::back_inserter(found),
                     [usable](const target& known) { return (known.bits & usable) != 0; });
        return found;
    }();
    return available;
}

/// Better targets have lower bits. The lesser ones stay, for kernels not built for the chosen one.
void force(const target& chosen) { hwy::DisableTargets((chosen.bits & -chosen.bits) - 1); }
#endif

std::string apply_choice()
{
    const char* const wanted = std::getenv("PSCC_TARGET");
    if (wanted == nullptr || *wanted == '\0')
        return available_targets().front().name;

    std::string names;
    for (const target& candidate : available_targets()) {
        if (candidate.name == std::string(wanted)) {
            force(candidate);
            return candidate.name;
        }
        names += (names.empty() ? "" : ", ") + std::string(candidate.name);
    }
    throw std::invalid_argument("PSCC_TARGET must be one of " + names + " on this machine, got '" +
                                wanted + "'");
}

} // namespace

std::vector<std::string> vector_targets()
{
    std::vector<std::string> names;
    for (const target& available : available_targets())
        names.emplace_back(available.name);
    return names;
}

const std::string& vector_target()
{
    static const std::string chosen = apply_choice();
    return chosen;
}

} // namespace gr::pscc
