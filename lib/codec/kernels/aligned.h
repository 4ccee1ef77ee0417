// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <memory>
#include <new>

namespace gr::pscc
{

constexpr std::size_t vector_bytes = 64;
constexpr std::align_val_t vector_alignment{vector_bytes};

struct aligned_delete {
    void operator()(void* memory) const { ::operator delete(memory, vector_alignment); }
};

/// An array of numbers that is aligned for any vector.
template <typename T>
using aligned = std::unique_ptr<T[], aligned_delete>;

/// `count` values, not initialised. The size is rounded up to whole vectors, because a vector of
/// few lanes still moves as a whole register.
template <typename T>
aligned<T> allocate(std::size_t count)
{
    const std::size_t vectors = (count * sizeof(T) + vector_bytes - 1) / vector_bytes;
    return aligned<T>(static_cast<T*>(::operator new(vectors* vector_bytes, vector_alignment)));
}

} // namespace gr::pscc
