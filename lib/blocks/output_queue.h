// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::pscc
{

/// Items that wait for room in a block's output. A producer appends to `items`.
template <class Item>
struct output_queue {
    std::vector<Item> items;

    bool empty() const { return items.empty(); }

    void clear()
    {
        items.clear();
        d_next = 0;
    }

    /// Moves up to `room` items to `out`, and returns how many.
    std::size_t pull(void* out, std::size_t room)
    {
        const std::size_t count = std::min(room, items.size() - d_next);
        if (count > 0)
            std::memcpy(out, &items[d_next], count * sizeof(Item));
        d_next += count;
        if (d_next == items.size())
            clear();
        return count;
    }

private:
    std::size_t d_next = 0;
};

} // namespace gr::pscc
