# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_link_view
label: PSCC Link View
category: '[PSCC]'
flags: [python, need_qt_gui]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: pscc.code(1, 6)
-   id: frame_bits
    label: Frame Bits
    dtype: int
    default: '1200'
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '3.0'
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: uncoded
    domain: stream
    dtype: byte
-   label: decoded
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, (pscc.code, pscc.turbo_code)) }
- ${ frame_bits > 0 }

templates:
    imports: |-
        from gnuradio import pscc
        from gnuradio.pscc.live.view import link_view
    make: |-
        link_view(${code}, ${frame_bits}, ${ebn0_db})
        ${gui_hint() % ('self.%s.widget' % id)}
    callbacks:
    - set_ebn0_db(${ebn0_db})

documentation: |-
    Shows the picture of the PSCC Picture Source as it arrives without and with a code, and marks both bit error rates on their curves. It needs Matplotlib and SciPy.

    Inputs: the source's bits, the same bits after a channel alone, and the decoder's output. All are one bit to a byte.

    Code and Frame Bits: as in the PSCC Encoder. The code's curve is simulated in the background for terminated frames, so it grows from the left after the start.

    Eb/N0: that of the channels, which places the marks. When it changes, the count starts again after 16,384 bits. Give the throttle a Max Output Buffer of 4096, so that no more are under way. A triangle marks a rate below the plot.

file_format: 1
