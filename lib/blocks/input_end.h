// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::pscc
{

/// Whether the stream at a block's first input has ended, with exactly `items` left in its buffer.
inline bool input_ends_after(const gr::block& block, int items)
{
    const buffer_reader_sptr reader = block.detail()->input(0);
    const gr::thread::scoped_lock guard(*reader->mutex());
    return reader->done() && reader->items_available() == items;
}

} // namespace gr::pscc
