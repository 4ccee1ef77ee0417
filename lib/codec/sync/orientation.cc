// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/sync/orientation.h"

#include "codec/metrics/symbol_passes.h"

#include <algorithm>
#include <cstring>

namespace gr::pscc
{
namespace
{

/// Takes each symbol from `raw` or from its inverted copy. One with no partner keeps its place.
template <std::size_t Bytes>
void gather(orientation how, symbols raw, const void* inverted, std::size_t first,
            std::size_t count, void* out)
{
    for (std::size_t parity = 0; parity < 2; ++parity) {
        const auto* from = static_cast<const char*>(how.inverts(parity) ? inverted : raw.data());
        std::size_t partner = first;
        if (how.swaps())
            partner = parity == how.pair_start() ? first + 1 : first - 1;
        for (std::size_t i = parity; i < count; i += 2) {
            const std::size_t source = partner + i < raw.size() ? partner + i : first + i;
            std::memcpy(static_cast<char*>(out) + i * Bytes, from + source * Bytes, Bytes);
        }
    }
}

} // namespace

symbols orienter::apply(orientation how, symbols raw, std::size_t first, std::size_t count)
{
    if (how == orientation())
        return raw.slice(first, count);

    const std::size_t before = std::min<std::size_t>(first, 1);
    raw = raw.slice(first - before, before + std::min(count + 1, raw.size() - first));
    d_inverted.resize(std::max(d_inverted.size(), raw.size()));
    invert(raw, d_inverted.data());
    if (how.index() < orientation::bpsk_count)
        return symbols(raw.type(), d_inverted.data(), raw.size()).slice(before, count);

    d_result.resize(std::max(d_result.size(), count));
    if (symbol_size(raw.type()) == 1)
        gather<1>(how, raw, d_inverted.data(), before, count, d_result.data());
    else
        gather<sizeof(float)>(how, raw, d_inverted.data(), before, count, d_result.data());
    return {raw.type(), d_result.data(), count};
}

} // namespace gr::pscc
