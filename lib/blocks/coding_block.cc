// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding_block.h"

#include "input_end.h"

#include <algorithm>

namespace gr::pscc
{
namespace
{

// The most input that one call takes. Handing part of a large buffer back early lets the block
// upstream refill it while this one works on the rest.
constexpr std::size_t max_bytes_per_call = std::size_t{256} << 10;

std::size_t frame_length(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return pmt::to_uint64(value);
    if (pmt::is_integer(value) && pmt::to_long(value) >= 0)
        return pmt::to_long(value);
    throw std::invalid_argument("a length must be an integer that is not negative, got " +
                                pmt::write_string(value));
}

pmt::pmt_t key_of(const std::string& name)
{
    return name.empty() ? pmt::PMT_NIL : pmt::intern(name);
}

void append(std::vector<std::uint8_t>& to, const std::uint8_t* bytes, std::size_t count)
{
    to.resize(to.size() + count);
    std::copy_n(bytes, count, to.data() + to.size() - count);
}

} // namespace

coding_block::coding_block(const input_format& format)
    : d_format(format), d_item_size(symbol_size(format.type)),
      d_frame_key(key_of(format.length_tag.empty() ? format.start_tag : format.length_tag)),
      d_check(format.type, format.step_items)
{
    set_tag_propagation_policy(TPP_DONT);
}

// GNU Radio empties its buffers and counts items from 0 again, both on a new start and on
// unlock(). Starting afresh with it keeps an encoder and its decoder in step.
bool coding_block::start()
{
    d_position = 0;
    d_pushed = 0;
    d_held.clear();
    d_ended = false;
    d_in_frame = false;
    d_skipping = false;
    d_frame_output_start = 0;
    d_tags_collected = 0;
    d_frame_tags.clear();
    d_input_tags.clear();
    d_output_tags.clear();
    restart();
    return true;
}

bool coding_block::stop()
{
    d_check.finish(*d_logger);
    return true;
}

// The scheduler retires a block that needs input when there is none to come. Needing nothing at
// that point is the only way to be called again.
void coding_block::forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required)
{
    ninput_items_required[0] = has_output() || d_ended || input_ends_after(*this, 0) ? 0 : 1;
}

int coding_block::general_work(int noutput_items, gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    const auto* in = static_cast<const std::uint8_t*>(input_items[0]);
    auto* out = static_cast<std::uint8_t*>(output_items[0]);
    const std::size_t output_size = output_signature()->sizeof_stream_item(0);
    const std::size_t available =
        d_ended ? 0 : std::min<std::size_t>(ninput_items[0], max_bytes_per_call / d_item_size);
    const std::size_t room = noutput_items;

    if (!d_ended && available == 0 && !has_output() && input_ends_after(*this, 0))
        finish_input();
    if (d_ended && !has_output())
        return WORK_DONE;

    collect_tags(d_position + available);
    std::size_t consumed = 0;
    std::size_t produced = pull(out, room);
    while (consumed < available && !has_output()) {
        const std::size_t taken = take(in + consumed * d_item_size, available - consumed);
        consumed += taken;
        produced += pull(out + produced * output_size, room - produced);
    }
    d_check.add(in, consumed, *d_logger);
    send_tags(nitems_written(0) + produced);
    consume_each(static_cast<int>(consumed));
    return static_cast<int>(produced);
}

void coding_block::finish_input()
{
    d_ended = true;
    const std::size_t left_over = end_input() + d_held.size() / d_item_size;
    const bool started = !d_format.start_tag.empty() && left_over > 0;
    if (d_in_frame || started) {
        d_logger->warn("the stream ended inside a frame: dropped the {} of its {} {} that came",
                       started ? left_over : d_position - d_frame_start,
                       started ? d_format.frame_items : d_frame_items, d_format.item_name);
    } else if (left_over > 0) {
        d_logger->warn("the stream ended inside a step: dropped the last {} of its {}", left_over,
                       d_format.item_name);
    }
}

/// Takes some of the items, or acts on a tag, and returns how many it took.
std::size_t coding_block::take(const std::uint8_t* items, std::size_t count)
{
    if (!d_format.start_tag.empty())
        return take_started(items, count);
    if (d_format.frame_items > 0 || !d_format.length_tag.empty())
        return take_framed(items, count);
    push_steps(items, count);
    return count;
}

std::size_t coding_block::take_framed(const std::uint8_t* items, std::size_t count)
{
    if (!d_frame_tags.empty()) {
        if (d_frame_tags.front().offset == d_position) {
            obey_length_tag(d_frame_tags.front().value);
            d_frame_tags.pop_front();
            return 0;
        }
        count = std::min<std::size_t>(count, d_frame_tags.front().offset - d_position);
    }
    if (!d_in_frame && d_format.frame_items > 0)
        open_frame(d_position, d_format.frame_items);
    if (!d_in_frame) {
        if (!d_skipping) {
            d_logger->warn("no length tag '{}' on item {}: dropping {} until the next one",
                           d_format.length_tag, d_position, d_format.item_name);
        }
        d_skipping = true;
        d_position += count;
        drop_tags(d_position);
        return count;
    }
    const std::uint64_t frame_end = d_frame_start + d_frame_items;
    count = std::min<std::size_t>(count, frame_end - d_position);
    push_steps(items, count);
    if (d_position == frame_end)
        close_frame();
    return count;
}

/// Every start tag gives a frame, even one inside another, since either may be the false one.
std::size_t coding_block::take_started(const std::uint8_t* items, std::size_t count)
{
    const std::uint64_t start = d_frame_tags.empty() ? UINT64_MAX : d_frame_tags.front().offset;
    if (d_position < start) {
        count = std::min<std::uint64_t>(count, start - d_position);
        d_position += count;
        drop_tags(d_position);
        return count;
    }
    count = std::min<std::uint64_t>(count, start + d_format.frame_items - d_position);
    append(d_held, items, count * d_item_size);
    d_position += count;
    if (d_position < start + d_format.frame_items)
        return count;

    open_frame(start, d_format.frame_items);
    push(d_held.data(), d_format.frame_items);
    d_output_tags.emplace_back(d_frame_tags.front()).offset = d_frame_output_start;
    close_frame();
    while (!d_frame_tags.empty() && d_frame_tags.front().offset == start)
        d_frame_tags.pop_front();
    const std::uint64_t next =
        d_frame_tags.empty() ? d_position : std::min(d_position, d_frame_tags.front().offset);
    d_held.erase(d_held.begin(),
                 d_held.begin() + static_cast<std::ptrdiff_t>((next - start) * d_item_size));
    return count;
}

void coding_block::obey_length_tag(const pmt::pmt_t& value)
{
    if (d_in_frame && d_position > d_frame_start) {
        d_logger->warn("a length tag on item {} came inside a frame: dropped the {} of its {} {} "
                       "that came",
                       d_position, d_position - d_frame_start, d_frame_items, d_format.item_name);
        drop_tags(d_position);
    }
    d_in_frame = false;
    d_held.clear();
    try {
        open_frame(d_position, frame_length(value));
    } catch (const std::invalid_argument& error) {
        d_logger->warn("dropping the frame at item {}: {}", d_position, error.what());
        d_skipping = true;
        return;
    }
    if (d_frame_items == 0)
        close_frame();
}

void coding_block::open_frame(std::uint64_t start, std::size_t items)
{
    d_frame_output_items = begin_frame(items);
    d_frame_items = items;
    d_frame_start = start;
    d_pushed = 0;
    d_in_frame = true;
    d_skipping = false;
}

void coding_block::close_frame()
{
    end_frame();
    d_in_frame = false;
    if (d_frame_output_items == 0)
        return drop_tags(d_position);
    if (!d_format.length_tag.empty())
        tag_frame(d_frame_key, pmt::from_long(static_cast<long>(d_frame_output_items)));
    const std::uint64_t output_end = d_frame_output_start + d_frame_output_items;
    place_tags(d_frame_start, d_position, d_frame_output_start, output_end - 1);
    d_frame_output_start = output_end;
}

/// Pushes the whole steps among the items, and keeps the rest for the next call to complete.
void coding_block::push_steps(const std::uint8_t* items, std::size_t count)
{
    d_position += count;
    if (!d_held.empty()) {
        const std::size_t step = items_in(steps_in(d_pushed) + 1) - d_pushed;
        const std::size_t used = std::min(count, step - d_held.size() / d_item_size);
        append(d_held, items, used * d_item_size);
        if (d_held.size() < step * d_item_size)
            return;
        push(d_held.data(), step);
        d_pushed += step;
        d_held.clear();
        items += used * d_item_size;
        count -= used;
    }
    const std::size_t whole = items_in(steps_in(d_pushed + count)) - d_pushed;
    if (whole > 0)
        push(items, whole);
    d_pushed += whole;
    append(d_held, items + whole * d_item_size, (count - whole) * d_item_size);
}

void coding_block::collect_tags(std::uint64_t input_end)
{
    if (input_end <= d_tags_collected)
        return;
    std::vector<tag_t> tags;
    get_tags_in_range(tags, 0, d_tags_collected, input_end);
    d_tags_collected = input_end;
    for (const tag_t& tag : tags)
        (pmt::eq(tag.key, d_frame_key) ? d_frame_tags : d_input_tags).push_back(tag);
}

void coding_block::place_tags(std::uint64_t input_start, std::uint64_t input_end,
                              std::uint64_t output_start, std::uint64_t last_output)
{
    while (!d_input_tags.empty() && d_input_tags.front().offset < input_end) {
        tag_t& tag = d_output_tags.emplace_back(d_input_tags.front());
        tag.offset = std::min(output_start + output_index(tag.offset - input_start), last_output);
        d_input_tags.pop_front();
    }
}

void coding_block::drop_tags(std::uint64_t input_end)
{
    while (!d_input_tags.empty() && d_input_tags.front().offset < input_end)
        d_input_tags.pop_front();
}

void coding_block::place_new_tag(std::uint64_t offset, const pmt::pmt_t& key,
                                 const pmt::pmt_t& value)
{
    tag_t& tag = d_output_tags.emplace_back();
    tag.offset = offset;
    tag.key = key;
    tag.value = value;
    tag.srcid = alias_pmt();
}

void coding_block::tag_frame(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    place_new_tag(d_frame_output_start, key, value);
}

void coding_block::send_tags(std::uint64_t output_end)
{
    while (!d_output_tags.empty() && d_output_tags.front().offset < output_end) {
        add_item_tag(0, d_output_tags.front());
        d_output_tags.pop_front();
    }
}

} // namespace gr::pscc
