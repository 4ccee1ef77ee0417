// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace gr::pscc
{

/// The caller's test of a candidate message, such as a CRC. Bits are one to a byte. A decoder stops
/// at the first candidate that passes, so each call is one more chance to pass a wrong message.
using message_test = std::function<bool(const std::uint8_t* bits, std::size_t count)>;

} // namespace gr::pscc
