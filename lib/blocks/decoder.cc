// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/pscc/decoder.h>

#include "decoder_base.h"

namespace gr::pscc
{
namespace
{

/// Refuses settings that are out of range, or that would have no effect.
void check_settings(const frame_layout& layout, const std::string& mode, std::int64_t traceback,
                    bool sync, const decoder_options& options)
{
    if (traceback < 0)
        throw std::invalid_argument("traceback must not be negative, got " +
                                    std::to_string(traceback));
    if (options.qpsk && !sync)
        throw std::invalid_argument("qpsk needs sync, which finds the phase");
    if (layout.streaming())
        return;
    if (sync)
        throw std::invalid_argument("sync needs mode 'streaming', got '" + mode + "'");
    if (traceback != 0)
        throw std::invalid_argument("traceback must be 0 in mode '" + mode +
                                    "', which decodes whole frames, got " +
                                    std::to_string(traceback));
}

} // namespace

decoder::sptr decoder::make(const code& code, const std::string& mode, std::int64_t frame_bits,
                            const std::string& input_type, std::int64_t traceback, bool sync,
                            const std::string& length_tag, const decoder_options& options)
{
    const frame_layout layout(mode, frame_bits, length_tag, options.start_tag);
    const pscc::input_type type = parse_input_type(input_type);
    check_settings(layout, mode, traceback, sync, options);
    if (options.max_rounds != 0)
        throw std::invalid_argument("max_rounds needs a turbo code, got " + code.str());
    if (!layout.streaming())
        return make_frame_decoder({code, layout.mode}, type, layout, options);
    if (sync)
        return make_sync_decoder(code, type, traceback, options);
    return make_stream_decoder(code, type, traceback, options.soft_output);
}

decoder::sptr decoder::make(const turbo_code& code, const std::string& mode,
                            std::int64_t frame_bits, const std::string& input_type,
                            std::int64_t traceback, bool sync, const std::string& length_tag,
                            const decoder_options& options)
{
    if (sync)
        throw std::invalid_argument("sync needs a convolutional code, got " + code.str() +
                                    "; start its frames at a tag");
    const std::string frame_mode = frame_layout::turbo_mode(mode, frame_bits, length_tag);
    const frame_layout layout(frame_mode, frame_bits, length_tag, options.start_tag);
    check_settings(layout, frame_mode, traceback, sync, options);
    return make_frame_decoder({code, layout.mode}, parse_input_type(input_type), layout, options);
}

} // namespace gr::pscc
