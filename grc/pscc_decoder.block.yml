# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_decoder
label: PSCC Decoder
category: '[PSCC]'
flags: [python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: pscc.code(1, 6)
-   id: mode
    label: Mode
    dtype: enum
    default: streaming
    options: [streaming, terminated, truncated, tailbiting]
    option_labels: [Streaming, Terminated, Truncated, Tail-biting]
-   id: frame_bits
    label: Frame Bits
    dtype: int
    default: '1200'
    hide: ${ 'all' if mode == 'streaming' or length_tag else 'none' }
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: ${ 'all' if mode == 'streaming' else 'none' if length_tag else 'part' }
-   id: start_tag
    label: Start Tag
    dtype: string
    default: ''
    hide: ${ 'all' if mode == 'streaming' or length_tag else 'none' if start_tag else 'part' }
-   id: input_type
    label: Input Type
    dtype: enum
    default: float
    options: [float, int8, uint8, bits]
    option_labels: [Soft float, Soft int8, Soft uint8 (libfec), Hard bits]
    option_attributes:
        port: [float, byte, byte, byte]
-   id: output
    label: Output
    dtype: enum
    default: bits
    options: [bits, soft]
    option_labels: [Bits, Soft bits]
    option_attributes:
        port: [byte, float]
    hide: ${ 'part' if output == 'bits' else 'none' }
-   id: traceback
    label: Traceback
    dtype: int
    default: '0'
    hide: ${ 'all' if mode != 'streaming' else 'none' if traceback else 'part' }
-   id: sync
    label: Sync
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: ${ 'none' if mode == 'streaming' else 'all' }
-   id: qpsk
    label: QPSK Phases
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: ${ 'all' if mode != 'streaming' or not sync else 'none' if qpsk else 'part' }
-   id: max_rounds
    label: Most Rounds
    dtype: int
    default: '0'
    hide: ${ 'all' if not str(code).startswith('turbo') else 'none' if max_rounds else 'part' }

inputs:
-   domain: stream
    dtype: ${ input_type.port }

outputs:
-   domain: stream
    dtype: ${ output.port }
-   domain: message
    id: quality
    optional: true
-   domain: message
    id: symbol_error_rate
    optional: true
-   domain: message
    id: ebn0_db
    optional: true
-   domain: message
    id: locked
    optional: true

asserts:
- ${ isinstance(code, (pscc.code, pscc.turbo_code)) }
- ${ mode in ('terminated', 'truncated') or not isinstance(code, pscc.turbo_code) }
- ${ bool(length_tag) or 16 <= frame_bits <= 65536 or not isinstance(code, pscc.turbo_code) }
- ${ mode == 'streaming' or bool(length_tag) or frame_bits > 0 }
- ${ mode == 'streaming' or bool(length_tag) or frame_bits % code.k == 0 }
- ${ mode != 'streaming' or traceback >= 0 }
- ${ mode != 'streaming' or not sync or code.n <= 1024 }
- ${ max_rounds >= 0 }

# Hidden fields are left out of the call.
templates:
    imports: from gnuradio import pscc
    make: |-
        % if mode == 'streaming':
        pscc.decoder(${code}, "streaming", 0, "${input_type}", ${traceback}, ${sync}, soft_output=${output == 'soft'}, qpsk=${sync} and ${qpsk})\
        % else:
        pscc.decoder(${code}, "${mode}", 0 if ${length_tag} else ${frame_bits}, "${input_type}", 0, False, ${length_tag}, start_tag="" if ${length_tag} else ${start_tag}, soft_output=${output == 'soft'}, max_rounds=${max_rounds if str(code()).startswith('turbo') else 0})\
        % endif

cpp_templates:
    includes: ['#include <gnuradio/pscc/decoder.h>']
    declarations: pscc::decoder::sptr ${id};
    make: |-
        <%
            import json
            kind = 'turbo_code' if str(code()).startswith('turbo') else 'code'
            text = code if code.isidentifier() else json.dumps(str(code()))
            soft = json.dumps(output == 'soft')
        %>\
        % if mode == 'streaming':
        this->${id} = pscc::decoder::make(pscc::${kind}(${text}), "streaming", 0, "${input_type}", ${traceback}, ${json.dumps(sync())}, "", {"", ${soft}, ${json.dumps(sync() and qpsk())}, 0});
        % else:
        this->${id} = pscc::decoder::make(pscc::${kind}(${text}), "${mode}", ${0 if length_tag() else frame_bits}, "${input_type}", 0, false, ${json.dumps(length_tag())}, {${json.dumps('' if length_tag() else start_tag())}, ${soft}, false, ${max_rounds if kind == 'turbo_code' else 0}});
        % endif
    link: ['gnuradio::gnuradio-pscc']
    packages: ['gnuradio-pscc']

documentation: |-
    Decodes a convolutional code or a turbo code. Received symbols go in, and bits come out one to an item. Output bit i is the encoder's input bit i.

    Code, Mode, Frame Bits and Length Tag: as in the PSCC Encoder. A length tag here counts symbols.

    Start Tag: the key of a tag on each frame's first symbol, such as the one from Correlate Access Code - Tag. Symbols between frames are then dropped.

    Input Type: a soft symbol is positive for 1 and negative for 0, at any scale, and 0 means "erased". Soft uint8 runs from 0 to 255 around 128. Hard bits need about 2 dB more signal.

    Output: soft bits are floats for an outer code, positive for 1 and larger where the decoder is surer.

    Traceback: how many steps a stream's decisions wait; a bit leaves within twice as many. Leave it at 0 for the default, or lower it for less delay and more errors.

    Sync: turn it on for a stream from a radio, which starts mid-step and may be inverted. Nothing comes out until the decoder locks, and the first bit after each lock has the tag "pscc_lock". It needs data that is not constant. CCSDS and its kin cannot show their polarity, so their bits may come out inverted.

    QPSK Phases: turn it on behind a QPSK Costas loop, with the symbols interleaved as I, Q, I, Q. Sync then also tries every quarter turn and the mirror image.

    Most Rounds: caps a turbo decoder's work on a frame. Leave it at 0 for the default.

    The message outputs are optional. Connect symbol_error_rate (of the channel) or ebn0_db to a QT GUI Level Gauge or Message Edit Box, and locked to a QT GUI LED Indicator. The port quality gives all three in a dictionary.

file_format: 1
