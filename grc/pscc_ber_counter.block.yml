# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_ber_counter
label: PSCC BER Counter
category: '[PSCC]'
flags: [python, cpp]

parameters:
-   id: reset_on
    label: Reset On
    dtype: raw
    default: ''
    hide: ${ 'part' if reset_on is None else 'none' }

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: decoded
    domain: stream
    dtype: byte

outputs:
-   label: rate
    domain: stream
    dtype: float
    optional: true

# Companion runs a callback whenever a variable that it mentions changes. The method's name is
# quoted so that a variable may be called reset too.
templates:
    imports: from gnuradio import pscc
    make: pscc.ber_counter()
    callbacks:
    - 'getattr(self.${id}, "reset")()  # ${reset_on}'

cpp_templates:
    includes: ['#include <gnuradio/pscc/ber_counter.h>']
    declarations: pscc::ber_counter::sptr ${id};
    make: this->${id} = pscc::ber_counter::make();
    callbacks:
    - this->${id}->reset(); // ${reset_on}
    link: ['gnuradio::gnuradio-pscc']
    packages: ['gnuradio-pscc']

documentation: |-
    Counts bit errors. Connect the bits that went into the encoder to "sent", and the decoder's output to "decoded". Both are one bit to a byte, and need no delay to line up.

    The output is the error rate so far, one float for each bit: not its logarithm, and 0 until the first error. Show it with a QT GUI Number Sink.

    Reset On is optional: name a variable, such as an Eb/N0 slider, and the count starts again whenever it changes.

    From Python or a Function Probe, call bits(), errors(), rate() and reset().

file_format: 1
