# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_burst_tx
label: PSCC Burst Transmitter
category: '[PSCC]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
-   id: continuous
    label: Between Bursts
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Nothing, Zeros]
-   id: length_tag
    label: Length Tag
    dtype: string
    default: packet_len
    hide: ${ 'all' if continuous == 'True' else 'part' }

inputs:
-   domain: message
    id: in

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ isinstance(link, pscc.link) }

templates:
    imports: from gnuradio import pscc
    make: pscc.burst_tx(${link}, ${length_tag}, ${continuous})

documentation: |-
    Turns each packet into a radio burst.

    Input: a PDU of 1 to 1,024 payload bytes. Output: complex samples at the link's sample rate, never above 1 in magnitude.

    Link is the ID of a PSCC Link block.

    Between Bursts: choose Zeros for a Soapy sink or a sound card. The stream is then unbroken and has no tags, and the sink sets its pace. Choose Nothing for a UHD sink or a file. Each burst then has tx_sob and the Length Tag on its first sample, and tx_eob on its last, and a tx_time in the PDU's metadata is passed on as a tag.

    A message of the wrong type or length is logged with its cause and dropped. At most 8,192 packets wait to be sent; more are refused, and counted in the log.

    Transmitting needs a licence or a permitted band.

file_format: 1
