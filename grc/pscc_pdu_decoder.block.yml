# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_pdu_decoder
label: PSCC PDU Decoder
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
    make: pscc.pdu_decoder(${code}, '${mode}')

documentation: |-
    Decodes each frame from a PSCC PDU Encoder back into its packet.

    Input: a PDU that holds exactly one frame, as floats or int8 (positive for 1, at any scale) or as bytes of 0 and 1. Output: a PDU of the payload bytes. Its metadata gains "distance", to the nearest codeword, and "ebn0_db", an estimate of Eb/N0.

    The decoder always gives its best guess. Put a CRC in the payload if you need to know that it is right.

    Code is the ID of a PSCC Code block, with k of at most 8.

    Mode must be the same at both ends. Terminated adds a short tail that protects the last bits. Tail-biting protects them without a tail, for more decoding work. Truncated leaves them weak.

    A message of the wrong type or length is logged with its cause and dropped.

file_format: 1
