// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <memory>
#include <new>

namespace gr::pscc
{

constexpr std::align_val_t vector_alignment{64};

struct aligned_delete {
    void operator()(void* memory) const { ::operator delete(memory, vector_alignment); }
};

/// An array of numbers that is aligned for any vector.
template <typename T>
using aligned = std::unique_ptr<T[], aligned_delete>;

/// `count` values, not initialised.
template <typename T>
aligned<T> allocate(std::size_t count)
{
    return aligned<T>(static_cast<T*>(::operator new(count * sizeof(T), vector_alignment)));
}

} // namespace gr::pscc
