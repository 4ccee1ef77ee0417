# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_pscc_code
label: PSCC Code
category: '[PSCC]'
flags: [show_id, python]

parameters:
-   id: preset
    label: Preset
    dtype: enum
    default: custom
    options: [custom, '1,2', '1,4', '1,6', '1,8', '1,10', '2,3', '2,4', '3,4']
    option_labels:
    -   Custom
    -   (1, 2), rate 1/4
    -   (1, 4), rate 1/16
    -   (1, 6), rate 1/64
    -   (1, 8), rate 1/256
    -   (1, 10), rate 1/1024
    -   (2, 3), rate 1/12
    -   (2, 4), rate 1/24
    -   (3, 4), rate 3/112
    hide: ${ 'part' if preset == 'custom' else 'none' }
-   id: k
    label: Bits a Step (k)
    dtype: int
    default: '1'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: delta
    label: State Bits (delta)
    dtype: int
    default: '6'
    hide: ${ 'none' if preset == 'custom' else 'all' }

value: ${ pscc.code(k, delta) if preset == 'custom' else pscc.code(*map(int, preset.split(','))) }

asserts:
- ${ preset != 'custom' or k >= 1 }
- ${ preset != 'custom' or delta >= 1 }
- ${ preset != 'custom' or k + delta <= 16 }

# No keywords in the call: Companion would take them for variables named k and delta.
templates:
    imports: from gnuradio import pscc
    var_make: |-
        % if preset == 'custom':
        self.${id} = ${id} = pscc.code(${k}, ${delta})
        % else:
        self.${id} = ${id} = pscc.code(${preset.replace(',', ', ')})
        % endif

documentation: |-
    A k-partial simplex convolutional code. Type this block's ID into the Code field of the encoder and of the decoder.

    Pick a preset, or Custom with k >= 1, delta >= 1 and k + delta <= 16. Each step turns k bits into n = 2^delta * (2^k - 1) symbols. One more bit of delta lowers the error rate, and doubles the bandwidth and the decoder's work. If in doubt, start with (1, 6).

    Other blocks can use its properties. With the ID "code", they are code.k, code.delta, code.n, code.rate, code.memory and code.free_distance.

file_format: 1
