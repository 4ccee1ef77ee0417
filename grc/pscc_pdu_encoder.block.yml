# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_pdu_encoder
label: PSCC PDU Encoder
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

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true

asserts:
- ${ isinstance(code, (pscc.code, pscc.turbo_code)) }
- ${ code.k <= 8 }
- ${ mode != 'tailbiting' or not isinstance(code, pscc.turbo_code) }

templates:
    imports: from gnuradio import pscc
    make: pscc.pdu_encoder(${code}, '${mode}', '${crc}')

cpp_templates:
    includes: ['#include <gnuradio/pscc/pdu_blocks.h>']
    declarations: 'pscc::pdu_encoder::sptr ${id};'
    make: |-
        <% import json %>\
        this->${id} = pscc::pdu_encoder::make(
            pscc::frame_code(${code if code.isidentifier() else json.dumps(str(code()))}, pscc::mode::${mode}),
            "${crc}");
    link: ['gnuradio::gnuradio-pscc']
    packages: ['gnuradio-pscc']

documentation: |-
    Encodes each packet as one frame.

    Input: a PDU of 1 to 65,535 payload bytes; with a turbo code, 2 to 8,192 with the CRC. Output: a PDU of code bits, one to a byte, with the same metadata. Follow it with PDU to Tagged Stream to get a stream.

    Code is the ID of a PSCC Code block, with k of at most 8.

    Mode must be the same at both ends. Terminated adds a short tail that protects the last bits. Tail-biting protects them without a tail, for more decoding work. Truncated leaves them weak. A turbo code has no tail, and no tail-biting mode.

    CRC adds 2 or 4 bytes, with which the decoder tells right packets from wrong ones and rescues weaker ones. Choose the same at both ends.

    A message of the wrong type or length is logged with its cause and dropped.

file_format: 1
