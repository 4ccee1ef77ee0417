# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_pscc_link
label: PSCC Link
category: '[PSCC]'
flags: [show_id, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
    options: [code, '"turbo:1,5"', '"turbo:1,4"', '"turbo:1,3"', '"1,6"', '"1,4"']
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: 1e6
-   id: chip_rate
    label: Chip Rate (Hz)
    dtype: real
    default: 250e3
-   id: max_offset_hz
    label: Max Offset (Hz)
    dtype: real
    default: 5e3

value: ${ pscc.link(code, sample_rate, chip_rate, max_offset_hz) }

asserts:
- ${ chip_rate > 0 }
- ${ sample_rate >= 2 * chip_rate }
- ${ 0 <= max_offset_hz <= sample_rate / 2 }
- ${ pscc.link(code).version > 0 }

# No keywords in the call: Companion would take them for variables of the same names.
templates:
    imports: from gnuradio import pscc
    var_make: self.${id} = ${id} = pscc.link(${code}, ${sample_rate}, ${chip_rate}, ${max_offset_hz})

documentation: |-
    The settings of a radio link. Type this block's ID into the Link field of PSCC Burst Transmitter and PSCC Burst Receiver.

    Code is the ID of a PSCC Code block, or a code's text in quotes. "turbo:1,5" needs the least energy, and survives fading and other traffic; "turbo:1,4" and "turbo:1,3" carry two and four times as much in the same band. Turbo codes send bursts of version 2. The paper's codes with an n from 16 to 256, such as "1,6", send version 1.

    The two ends must agree on Code and on Chip Rate. The signal is 1.35 times Chip Rate wide.

    Sample Rate is that of your radio or recording: any rate from twice Chip Rate up. The two ends may differ.

    Max Offset is how far the receiver searches for the carrier, to either side. Two radios that are each 5 ppm off at 433 MHz can be 4.3 kHz apart. The search takes time in proportion.

    Other blocks can use its properties. With the ID "link", they are link.code, link.sample_rate, link.chip_rate and link.max_offset_hz.

file_format: 1
