# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_burst_rx
label: PSCC Burst Receiver
category: '[PSCC]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
-   id: threads
    label: Threads
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: message
    id: out
    optional: true

asserts:
- ${ isinstance(link, pscc.link) }
- ${ threads >= 0 }

templates:
    imports: from gnuradio import pscc
    make: pscc.burst_rx(${link}, ${threads})

documentation: |-
    Finds bursts, also far below the noise, and gives their packets.

    Input: complex samples at the link's sample rate, straight from a radio or a file. They need no filter, gain control or DC blocker. Output: a PDU of payload bytes for each burst whose CRC holds.

    The metadata has "start", the index of the burst's first sample; "offset_hz", the carrier's offset; "drift_hz_per_s", how fast that rose; and "ebn0_db", which counts all of the burst's energy for each payload bit.

    Link is the ID of a PSCC Link block, with the transmitter's code and chip rate. If nothing arrives, check those, the sample rate, and that the carrier is within the link's Max Offset.

    Threads is the most that a wide search may use. 0 allows one for each core.

file_format: 1
