# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_pscc_code
label: PSCC Code
category: '[PSCC]'
flags: [show_id, python, cpp]

parameters:
-   id: preset
    label: Preset
    dtype: enum
    default: custom
    options:
    -   'custom'
    -   'polynomials'
    -   'text'
    -   '1,2'
    -   '1,4'
    -   '1,6'
    -   '1,8'
    -   '1,10'
    -   '2,3'
    -   '2,4'
    -   '3,4'
    -   'turbo:1,3'
    -   'turbo:1,4'
    -   'turbo:1,5'
    -   'searched:8,4'
    -   'searched:10,8'
    -   'ccsds'
    -   'ccsds-2/3'
    -   'ccsds-3/4'
    -   'ccsds-5/6'
    -   'ccsds-7/8'
    -   'dvb-s'
    -   'dvb-s-2/3'
    -   'dvb-s-3/4'
    -   'dvb-s-5/6'
    -   'dvb-s-7/8'
    -   '802.11'
    -   '802.11-2/3'
    -   '802.11-3/4'
    -   '802.11-5/6'
    -   'lte'
    -   'dab'
    -   'gsm'
    -   'm17'
    -   'tetra'
    -   'cdma2000-1/2'
    -   'cdma2000-1/3'
    -   'cdma2000-1/4'
    -   'cassini'
    option_labels:
    -   Custom k and delta
    -   Polynomials
    -   Text
    -   (1, 2), rate 1/4
    -   (1, 4), rate 1/16
    -   (1, 6), rate 1/64
    -   (1, 8), rate 1/256
    -   (1, 10), rate 1/1024
    -   (2, 3), rate 1/12
    -   (2, 4), rate 1/24
    -   (3, 4), rate 3/112
    -   Turbo (1, 3), rate 1/16
    -   Turbo (1, 4), rate 1/32
    -   Turbo (1, 5), rate 1/64
    -   Searched K=9, rate 1/4
    -   Searched K=11, rate 1/8
    -   CCSDS, rate 1/2
    -   CCSDS, rate 2/3
    -   CCSDS, rate 3/4
    -   CCSDS, rate 5/6
    -   CCSDS, rate 7/8
    -   DVB-S, rate 1/2
    -   DVB-S, rate 2/3
    -   DVB-S, rate 3/4
    -   DVB-S, rate 5/6
    -   DVB-S, rate 7/8
    -   802.11, rate 1/2
    -   802.11, rate 2/3
    -   802.11, rate 3/4
    -   802.11, rate 5/6
    -   LTE, rate 1/3
    -   DAB, rate 1/4
    -   GSM, rate 1/2
    -   M17, rate 1/2
    -   TETRA, rate 1/4
    -   CDMA2000, rate 1/2
    -   CDMA2000, rate 1/3
    -   CDMA2000, rate 1/4
    -   Cassini, rate 1/6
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
-   id: constraint_length
    label: Constraint Length
    dtype: int
    default: '7'
    hide: ${ 'none' if preset == 'polynomials' else 'all' }
-   id: generators
    label: Generators
    dtype: raw
    default: '[0o171, 0o133]'
    hide: ${ 'none' if preset == 'polynomials' else 'all' }
-   id: invert
    label: Invert
    dtype: raw
    default: None
    hide: ${ 'all' if preset != 'polynomials' else 'none' if invert else 'part' }
-   id: feedback
    label: Feedback
    dtype: raw
    default: None
    hide: ${ 'all' if preset != 'polynomials' else 'none' if feedback else 'part' }
-   id: puncture
    label: Puncture
    dtype: string
    default: '1'
    hide: ${ 'all' if preset != 'polynomials' else 'none' if puncture != '1' else 'part' }
# Companion takes the type of a C++ variable from the parameter with this id.
-   id: value
    label: Text
    dtype: string
    default: searched:10,8
    hide: ${ 'none' if preset == 'text' else 'all' }

value: >-
    ${ pscc.code(k, delta) if preset == 'custom' else
    pscc.code.from_polynomials(constraint_length, generators, invert, feedback, puncture) if preset == 'polynomials' else
    pscc.turbo.any_code(value if preset == 'text' else preset) }

asserts:
- ${ preset != 'custom' or k >= 1 }
- ${ preset != 'custom' or delta >= 1 }
- ${ preset != 'custom' or k + delta <= 16 }

# No keywords in the calls: Companion would take them for variables of those names.
templates:
    imports: from gnuradio import pscc
    var_make: |-
        % if preset == 'custom':
        self.${id} = ${id} = pscc.code(${k}, ${delta})
        % elif preset == 'polynomials':
        self.${id} = ${id} = pscc.code.from_polynomials(${constraint_length}, ${generators}, ${invert or None}, ${feedback or None}, ${puncture})
        % elif preset == 'text':
        self.${id} = ${id} = pscc.turbo.any_code(${value})
        % else:
        self.${id} = ${id} = pscc.${'turbo_code' if preset.startswith('turbo') else 'code'}("${preset}")
        % endif

# A C++ variable can have only one of Companion's own types, so it holds the code's text.
cpp_templates:
    includes: ['#include <gnuradio/pscc/code.h>']
    var_make: |-
        <% from gnuradio import pscc %>\
        % if preset == 'custom':
        ${id} = pscc::code(${k}, ${delta}).str();
        % elif preset == 'polynomials':
        ${id} = "${pscc.code.from_polynomials(constraint_length(), generators(), invert(), feedback(), puncture())}";
        % else:
        ${id} = "${pscc.turbo.any_code(value()) if preset == 'text' else preset}";
        % endif
    link: ['gnuradio::gnuradio-pscc']
    packages: ['gnuradio-pscc']

documentation: |-
    A convolutional code or a turbo code. Type this block's ID into the Code field of the encoder and of the decoder.

    To receive a standard's signal, pick its preset. For a weak link of your own, start with (1, 6), or with Turbo (1, 5) if the data comes in frames.

    Custom: a k-partial simplex code, with k >= 1, delta >= 1 and k + delta <= 16. Each step turns k bits into n = 2^delta * (2^k - 1) symbols. One more bit of delta lowers the error rate, and doubles the bandwidth and the decoder's work.

    Polynomials: Generators as standards write them, with 0o before an octal number; the highest bit taps the newest input. Invert is None, or a list of True and False. Feedback is None, or a generator. Puncture repeats over the output, and 1 keeps a symbol.

    Text: anything that the pscc command takes after --code, such as searched:10,8 or turbo:1,6.

    Other blocks can use its properties. With the ID "code", they include code.k, code.n and code.rate.

file_format: 1
