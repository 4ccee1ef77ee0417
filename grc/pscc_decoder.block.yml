# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_decoder
label: PSCC Decoder
category: '[PSCC]'
flags: [python]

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
-   id: input_type
    label: Input Type
    dtype: enum
    default: float
    options: [float, int8, bits]
    option_labels: [Soft float, Soft int8, Hard bits]
    option_attributes:
        port: [float, byte, byte]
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

inputs:
-   domain: stream
    dtype: ${ input_type.port }

outputs:
-   domain: stream
    dtype: byte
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
- ${ isinstance(code, pscc.code) }
- ${ mode == 'streaming' or bool(length_tag) or frame_bits > 0 }
- ${ mode == 'streaming' or bool(length_tag) or frame_bits % code.k == 0 }
- ${ mode != 'streaming' or traceback >= 0 }
- ${ mode != 'streaming' or not sync or 4 <= code.n <= 1024 }

# Hidden fields are left out of the call.
templates:
    imports: from gnuradio import pscc
    make: |-
        % if mode == 'streaming':
        pscc.decoder(${code}, "streaming", 0, "${input_type}", ${traceback}, ${sync})\
        % else:
        pscc.decoder(${code}, "${mode}", 0 if ${length_tag} else ${frame_bits}, "${input_type}", 0, False, ${length_tag})\
        % endif

documentation: |-
    Decodes a k-partial simplex convolutional code with the improved Viterbi algorithm. Every n symbols in become k bits out, one to a byte. Output bit i is the encoder's input bit i.

    Code, Mode, Frame Bits and Length Tag: as in the PSCC Encoder. A length tag here counts symbols.

    Input Type: a soft symbol is positive for 1 and negative for 0, at any scale, and 0 means "erased". Hard bits need about 2 dB more signal.

    Traceback: how many steps a stream's decisions wait; a bit leaves within twice as many. Leave it at 0 for the default, or lower it for less delay and more errors.

    Sync: turn it on for a stream from a radio, which starts mid-step and may be inverted. Nothing comes out until the decoder locks, and the first bit after each lock has the tag "pscc_lock". It needs a code with n from 4 to 1024, and data that is not constant.

    The message outputs are optional. Connect symbol_error_rate (of the channel) or ebn0_db to a QT GUI Level Gauge or Message Edit Box, and locked to a QT GUI LED Indicator. The port quality gives all three in a dictionary.

file_format: 1
