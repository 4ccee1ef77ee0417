# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_pdu_encoder
label: PSCC PDU Encoder
category: '[PSCC]'
flags: [python]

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

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true

asserts:
- ${ isinstance(code, pscc.code) }
- ${ code.k <= 8 }

templates:
    imports: from gnuradio import pscc
    make: pscc.pdu_encoder(${code}, '${mode}')

documentation: |-
    Encodes each packet as one frame.

    Input: a PDU of 1 to 65,535 payload bytes. Output: a PDU of code bits, one to a byte, with the same metadata. Follow it with PDU to Tagged Stream to get a stream.

    Code is the ID of a PSCC Code block, with k of at most 8.

    Mode must be the same at both ends. Terminated adds a short tail that protects the last bits. Tail-biting protects them without a tail, for more decoding work. Truncated leaves them weak.

    A message of the wrong type or length is logged with its cause and dropped.

file_format: 1
