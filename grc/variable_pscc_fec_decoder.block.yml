# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_pscc_fec_decoder
label: PSCC Decoder Definition
category: '[PSCC]'
flags: [show_id, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: frame_bits
    label: Frame Bits
    dtype: int
    default: 128 * code.k
-   id: mode
    label: Mode
    dtype: enum
    default: terminated
    options: [terminated, truncated, tailbiting]
    option_labels: [Terminated, Truncated, Tail-biting]
-   id: input_type
    label: Input Type
    dtype: enum
    default: float
    options: [float, uint8, int8, bits]
    option_labels: [Float, Bytes around 128, Signed bytes, Hard bits]
    hide: ${ 'part' if input_type == 'float' else 'none' }
-   id: ndim
    label: Parallelism
    dtype: enum
    default: '0'
    options: ['0', '1', '2']
    hide: part
-   id: dim1
    label: Dimension 1
    dtype: int
    default: '1'
    hide: ${ 'none' if int(ndim) >= 1 else 'all' }
-   id: dim2
    label: Dimension 2
    dtype: int
    default: '1'
    hide: ${ 'none' if int(ndim) >= 2 else 'all' }

value: ${ pscc.fec_decoder(code, frame_bits, mode, input_type) }

asserts:
- ${ isinstance(code, (pscc.code, pscc.turbo_code)) }
- ${ frame_bits > 0 and frame_bits % code.k == 0 }
- ${ dim1 > 0 and dim2 > 0 }

templates:
    imports: from gnuradio import pscc
    var_make: |-
        <% coder = "pscc.fec_decoder({}, {}, '{}', '{}')".format(code, frame_bits, mode, input_type) %>\
        % if int(ndim) == 0:
        self.${id} = ${id} = ${coder}
        % elif int(ndim) == 1:
        self.${id} = ${id} = [${coder} for _ in range(${dim1})]
        % else:
        self.${id} = ${id} = [[${coder} for _ in range(${dim2})] for _ in range(${dim1})]
        % endif

documentation: |-
    Takes the place of a CC Decoder Definition. Type this block's ID into an FEC Extended Decoder, FEC Extended Tagged Decoder, FEC Async Decoder or BER Curve Gen., and leave the puncture pattern at '11': a PSCC Code does its own puncturing.

    Input Type: those blocks take floats, positive for 1. Float decodes them at any scale. With Bytes around 128 they first convert them as they do for the stock decoder, which needs values near 1. The plain FEC Decoder and FEC Tagged Decoder take each type as it is.

    Code is the ID of a PSCC Code block. Frame Bits is a multiple of its k. The tagged and async blocks set the size frame by frame instead.

    Mode must be the same at both ends. Terminated adds a short tail that protects the last bits. Tail-biting protects them without a tail, for more decoding work. Truncated leaves them weak. A turbo code has no tail, and no tail-biting mode.

    Parallelism 0 makes one object. 1 makes a list of Dimension 1 objects: one for each thread, or for each Es/N0 point of BER Curve Gen. 2 makes a list of Dimension 2 threads for each point.

    The stock tagged blocks carry at most 16,383 symbols a frame, which is 249 bits of the (1, 6) code. For longer frames use the PSCC Decoder with a length tag, or the PSCC PDU Decoder.

file_format: 1
