# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_picture_source
label: PSCC Picture Source
category: '[PSCC]'
flags: [python]

outputs:
-   domain: stream
    dtype: byte

templates:
    imports: |-
        from gnuradio import blocks
        from gnuradio.pscc.live.picture import picture_bits
    make: blocks.vector_source_b(picture_bits().tolist(), True)

documentation: |-
    Sends a small test picture over and over, as bits, one to a byte. The PSCC Link View shows it.

    It has 160 by 120 pixels of 8 bits each, so 153,600 bits.

file_format: 1
