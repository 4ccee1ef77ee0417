# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_awgn_channel
label: PSCC AWGN Channel
category: '[PSCC]'
flags: [python, cpp]

parameters:
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '3.0'
-   id: rate
    label: Code Rate
    dtype: real
    default: code.rate
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: float

asserts:
- ${ 0 < rate <= 1 }
- ${ ebn0_db >= -300 }

templates:
    imports: from gnuradio import pscc
    make: pscc.awgn_channel(${ebn0_db}, ${rate}, ${seed})
    callbacks:
    - set_ebn0_db(${ebn0_db})
    - set_rate(${rate})

# In C++ a PSCC Code block is the code's text, so code.rate is spelt otherwise.
cpp_templates:
    includes: ['#include <gnuradio/pscc/awgn_channel.h>', '#include <gnuradio/pscc/frame_code.h>']
    declarations: pscc::awgn_channel::sptr ${id};
    make: |-
        <% import re %>this->${id} = pscc::awgn_channel::make(${ebn0_db}, ${re.sub(r'(\w+)\.rate\b', r'pscc::frame_code(\1).rate()', str(rate))}, ${seed});
    callbacks:
    - set_ebn0_db(${ebn0_db})
    - |-
        <% import re %>set_rate(${re.sub(r'(\w+)\.rate\b', r'pscc::frame_code(\1).rate()', str(rate))})
    link: ['gnuradio::gnuradio-pscc']
    packages: ['gnuradio-pscc']

documentation: |-
    Simulates BPSK in white Gaussian noise. Put it between the PSCC Encoder and the PSCC Decoder.

    Input: code bits, one to a byte. Output: -1.0 for 0 and +1.0 for 1, plus fresh noise for every symbol.

    Eb/N0 is the energy per information bit. It can follow a slider while the flowgraph runs.

    Code Rate is information bits a symbol: code.rate, if your PSCC Code block has the ID "code", or 1 for an uncoded link. To count a terminated frame's tail too, use frame bits / frame symbols.

    The same Seed gives the same noise, and 0 is a seed like any other. Give each channel its own.

file_format: 1
