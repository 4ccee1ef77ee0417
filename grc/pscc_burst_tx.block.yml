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
-   id: length_tag
    label: Length Tag
    dtype: string
    default: packet_len
    hide: part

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
    make: pscc.burst_tx(${link}, ${length_tag})

documentation: |-
    Turns each packet into a radio burst.

    Input: a PDU of 1 to 1,024 payload bytes. Output: complex samples at the link's sample rate, never above 1 in magnitude. There are no samples between bursts.

    Link is the ID of a PSCC Link block.

    Each burst has tx_sob and the Length Tag on its first sample, and tx_eob on its last. A Soapy sink needs that name through set_length_tag_name() in a Python Snippet, as in pscc_soapy_tx.grc. A UHD sink needs no setting. A tx_time in the PDU's metadata is passed on as a tag.

    A message of the wrong type or length is logged with its cause and dropped.

    Transmitting needs a licence or a permitted band.

file_format: 1
