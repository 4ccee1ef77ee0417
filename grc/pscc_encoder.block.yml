# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_encoder
label: PSCC Encoder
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

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, (pscc.code, pscc.turbo_code)) }
- ${ mode in ('terminated', 'truncated') or not isinstance(code, pscc.turbo_code) }
- ${ bool(length_tag) or 16 <= frame_bits <= 65536 or not isinstance(code, pscc.turbo_code) }
- ${ mode == 'streaming' or bool(length_tag) or frame_bits > 0 }
- ${ mode == 'streaming' or bool(length_tag) or frame_bits % code.k == 0 }

# Hidden fields are left out of the call.
templates:
    imports: from gnuradio import pscc
    make: |-
        % if mode == 'streaming':
        pscc.encoder(${code}, "streaming")\
        % else:
        pscc.encoder(${code}, "${mode}", 0 if ${length_tag} else ${frame_bits}, ${length_tag})\
        % endif

cpp_templates:
    includes: ['#include <gnuradio/pscc/encoder.h>']
    declarations: pscc::encoder::sptr ${id};
    make: |-
        <%
            import json
            kind = 'turbo_code' if str(code()).startswith('turbo') else 'code'
            text = code if code.isidentifier() else json.dumps(str(code()))
            tag = '' if mode == 'streaming' else length_tag()
        %>\
        this->${id} = pscc::encoder::make(pscc::${kind}(${text}), "${mode}", ${0 if mode == 'streaming' or tag else frame_bits}, ${json.dumps(tag)});
    link: ['gnuradio::gnuradio-pscc']
    packages: ['gnuradio-pscc']

documentation: |-
    Encodes bits with a convolutional code or a turbo code. Message bits in and code bits out are one to a byte, so put Unpack K Bits in front of packed bytes.

    Code: the ID of a PSCC Code block.

    Mode: Streaming has no frames, and suits an endless stream. Terminated ends each frame with a tail of zeros, which protects its last bits. Truncated sends no tail, so its last bits are weaker. Tail-biting sends no tail and protects all bits alike, but takes longer to decode. A turbo code needs Terminated or Truncated, which are the same for it.

    Frame Bits: the message bits in each frame, a multiple of k. A turbo code takes 16 to 65536.

    Length Tag: for frames of any length, the key of the tag that gives each one's length in bits, such as "packet_len". It takes the place of Frame Bits.

    Give the PSCC Decoder the same settings.

file_format: 1
