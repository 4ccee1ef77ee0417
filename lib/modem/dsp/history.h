// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::pscc::modem
{

/// The recent past of a stream, by index. What lies outside it reads as zero.
template <typename Value>
class history
{
public:
    /// The index after the last value.
    std::int64_t end() const { return d_first + static_cast<std::int64_t>(d_values.size()); }

    void push(Value value) { d_values.push_back(value); }
    void push(const Value* values, std::size_t count)
    {
        d_values.insert(d_values.end(), values, values + count);
    }

    Value operator[](std::int64_t index) const
    {
        return index >= d_first && index < end() ? d_values[index - d_first] : Value();
    }

    /// Writes the values from `first` up to `last`.
    void read(std::int64_t first, std::int64_t last, Value* out) const
    {
        std::fill_n(out, last - first, Value());
        const std::int64_t from = std::max(first, d_first);
        const std::int64_t to = std::min(last, end());
        if (from < to) {
            std::copy_n(&d_values[from - d_first], to - from, out + (from - first));
        }
    }

    /// Allows the values before `first` to be dropped.
    void forget(std::int64_t first)
    {
        const std::int64_t unused = std::min(first, end()) - d_first;
        if (3 * unused > static_cast<std::int64_t>(d_values.size())) {
            d_values.erase(d_values.begin(), d_values.begin() + unused);
            d_first += unused;
        }
    }

private:
    std::vector<Value> d_values;
    std::int64_t d_first = 0;
};

} // namespace gr::pscc::modem
