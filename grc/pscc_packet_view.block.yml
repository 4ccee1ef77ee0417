# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_packet_view
label: PSCC Packet View
category: '[PSCC]'
flags: [python, need_qt_gui]

parameters:
-   id: rows
    label: Rows Kept
    dtype: int
    default: '200'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: in

asserts:
- ${ rows >= 1 }

templates:
    imports: from gnuradio.pscc.packet_view import packet_view
    make: |-
        packet_view(${rows})
        ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
    A table of the latest packets in a QT GUI flowgraph, the newest first.

    Connect any PDUs of bytes, such as the output of the PSCC burst receiver or PDU decoder. A payload shows as text if it is printable UTF-8, and in hexadecimal otherwise. Eb/N0, the carrier's offset and its drift show where a PDU's metadata has ebn0_db, offset_hz and drift_hz_per_s.

    Rows Kept: older packets leave the table.

file_format: 1
