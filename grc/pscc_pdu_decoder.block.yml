# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_pdu_decoder
label: PSCC PDU Decoder
category: '[PSCC]'
flags: [python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: mode
    label: Mode
    dtype: enum
    default: terminated
    options: [terminated, truncated, tailbiting]
    option_labels: [Terminated, Truncated, Tail-biting]
-   id: crc
    label: CRC
    dtype: enum
    default: none
    options: [none, crc16, crc32]
    option_labels: [None, CRC-16, CRC-32]
-   id: paths
    label: Paths Tried
    dtype: int
    default: '256'
    hide: ${ 'all' if crc == 'none' else 'part' }
-   id: input_type
    label: Input Type
    dtype: enum
    default: auto
    options: [auto, float, int8, uint8, bits]
    option_labels: [By the PDU's type, Float, Signed bytes, Bytes around 128, Hard bits]
    hide: ${ 'part' if input_type == 'auto' else 'none' }

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: fail
    optional: true
    hide: ${ crc == 'none' }

asserts:
- ${ isinstance(code, (pscc.code, pscc.turbo_code)) }
- ${ code.k <= 8 }
- ${ mode != 'tailbiting' or not isinstance(code, pscc.turbo_code) }
- ${ paths >= 1 }

templates:
    imports: from gnuradio import pscc
    make: pscc.pdu_decoder(${code}, '${mode}', '${crc}', ${paths}, '${input_type}')

cpp_templates:
    includes: ['#include <gnuradio/pscc/pdu_blocks.h>']
    declarations: 'pscc::pdu_decoder::sptr ${id};'
    make: |-
        <% import json %>\
        this->${id} = pscc::pdu_decoder::make(
            pscc::frame_code(${code if code.isidentifier() else json.dumps(str(code()))}, pscc::mode::${mode}),
            "${crc}", ${paths}, "${input_type}");
    link: ['gnuradio::gnuradio-pscc']
    packages: ['gnuradio-pscc']

documentation: |-
    Decodes each frame from a PSCC PDU Encoder back into its packet.

    Input: a PDU that holds exactly one frame, as floats or int8 (positive for 1, at any scale) or as bytes of 0 and 1. For soft symbols in a PDU of bytes, choose an Input Type. Output: a PDU of the payload bytes. Its metadata gains "distance", to the nearest codeword, and "ebn0_db", an estimate of Eb/N0.

    With no CRC, the decoder always gives its best guess. With the encoder's CRC, it tries up to Paths Tried codewords, nearest first, and gives the first that passes. If none does, the best guess goes to the port fail. Each path is one more chance of a wrong packet: 1 in 65,536 with CRC-16, and 1 in 4 billion with CRC-32. A turbo code tries one a round instead.

    Code is the ID of a PSCC Code block, with k of at most 8.

    Mode must be the same at both ends. Terminated adds a short tail that protects the last bits. Tail-biting protects them without a tail, for more decoding work. Truncated leaves them weak. A turbo code has no tail, and no tail-biting mode.

    A message of the wrong type or length is logged with its cause and dropped.

file_format: 1
