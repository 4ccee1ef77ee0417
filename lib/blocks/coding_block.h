// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "input_check.h"

#include <gnuradio/block.h>

#include <deque>
#include <string>
#include <vector>

namespace gr::pscc
{

/// What the encoder and decoder blocks share: it cuts the input into steps and frames, moves tags,
/// and gets the last output out when the input ends.
///
/// It takes any number of items and fills any room, so no step or frame has to fit in a buffer.
class coding_block : virtual public gr::block
{
public:
    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    /// The input as a subclass wants it. Without a frame length or a length tag it is one stream.
    struct input_format {
        const char* item_name; ///< plural, for the log
        input_type type;
        std::size_t step_items;  ///< the most that a step has
        std::size_t frame_items; ///< or 0
        std::string length_tag;  ///< or empty
        std::string start_tag;   ///< or empty; it needs `frame_items`
    };

    explicit coding_block(const input_format& format);

    /// Drops all state, for a new stream.
    virtual void restart() {}
    /// Starts a frame, dropping any unfinished one, and returns the length of its output.
    /// Throws std::invalid_argument for a length that no frame can have.
    virtual std::size_t begin_frame(std::size_t items) { return items; }
    /// The items of so many steps, and the whole steps in so many items, from a frame's or stream's
    /// start. By default each item is a step.
    virtual std::uint64_t items_in(std::uint64_t steps) const { return steps; }
    virtual std::uint64_t steps_in(std::uint64_t items) const { return items; }
    /// Takes whole steps. For a stream it also places their tags.
    virtual void push(const std::uint8_t* items, std::size_t count) = 0;
    virtual void end_frame() {}
    /// The input has ended. Returns how many of the items pushed make no whole step.
    virtual std::size_t end_input() { return 0; }
    /// Whether output is waiting. While it is, no more input is taken.
    virtual bool has_output() const = 0;
    /// Writes up to `room` waiting items, and returns how many.
    virtual std::size_t pull(std::uint8_t* out, std::size_t room) = 0;
    /// The output item that an input item belongs to, both counted from the start of a period.
    virtual std::uint64_t output_index(std::uint64_t input_index) const = 0;

    /// Sends on the tags of the input items before `input_end`, given that the period at
    /// `input_start` comes out at `output_start`. None is put after `last_output`.
    void place_tags(std::uint64_t input_start, std::uint64_t input_end, std::uint64_t output_start,
                    std::uint64_t last_output = UINT64_MAX);
    void drop_tags(std::uint64_t input_end);
    /// Adds a tag to an output item, which is not before any that has been given one.
    void place_new_tag(std::uint64_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value);
    /// Adds a tag to the first output item of the frame that is ending.
    void tag_frame(const pmt::pmt_t& key, const pmt::pmt_t& value);

private:
    void finish_input();
    void collect_tags(std::uint64_t input_end);
    void send_tags(std::uint64_t output_end);
    std::size_t take(const std::uint8_t* items, std::size_t count);
    std::size_t take_framed(const std::uint8_t* items, std::size_t count);
    std::size_t take_started(const std::uint8_t* items, std::size_t count);
    void obey_length_tag(const pmt::pmt_t& value);
    void open_frame(std::uint64_t start, std::size_t items);
    void close_frame();
    void push_steps(const std::uint8_t* items, std::size_t count);

    const input_format d_format;
    const std::size_t d_item_size;
    const pmt::pmt_t d_frame_key; // of the length tag or the start tag, or else PMT_NIL
    input_check d_check;

    std::uint64_t d_position = 0;     // items taken
    std::uint64_t d_pushed = 0;       // items of this frame or stream, in whole steps
    std::vector<std::uint8_t> d_held; // part of a step, or all since the oldest start tag
    bool d_ended = false;

    bool d_in_frame = false;
    bool d_skipping = false; // up to the next length tag, and the log has said so
    std::uint64_t d_frame_start = 0;
    std::size_t d_frame_items = 0;
    std::uint64_t d_frame_output_start = 0;
    std::size_t d_frame_output_items = 0;

    // Each in the order of its offsets.
    std::uint64_t d_tags_collected = 0; // for the input before this
    std::deque<tag_t> d_frame_tags;
    std::deque<tag_t> d_input_tags;
    std::deque<tag_t> d_output_tags;
};

} // namespace gr::pscc
