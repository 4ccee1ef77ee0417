# SPDX-License-Identifier: GPL-3.0-or-later
id: pscc_throttle
label: PSCC Throttle
category: '[PSCC]'
flags: [python, cpp, throttle]

parameters:
-   id: type
    label: Type
    dtype: enum
    options: [byte, float, complex]
    option_attributes:
        size: ['1', '4', '8']
    hide: part
-   id: samples_per_second
    label: Items a Second
    dtype: real
    default: samp_rate

inputs:
-   dtype: ${ type }

outputs:
-   dtype: ${ type }

asserts:
- ${ samples_per_second > 0 }

templates:
    imports: from gnuradio import blocks
    make: blocks.throttle(${ type.size }, ${ samples_per_second }, True)
    callbacks:
    - set_sample_rate(${ samples_per_second })

cpp_templates:
    includes: ['#include <gnuradio/blocks/throttle.h>']
    declarations: blocks::throttle::sptr ${ id };
    make: this->${ id } = blocks::throttle::make(${ type.size }, ${ samples_per_second }, true);
    callbacks:
    - set_sample_rate(${ samples_per_second })
    link: [gnuradio::gnuradio-blocks]

documentation: |-
    Slows a flowgraph that has no radio to this many items a second.

    It is GNU Radio's own throttle, under a name that opens cleanly in every Companion 3.10: later
    ones mark the first Throttle block as deprecated, and earlier ones lack its successor. In a
    flowgraph of your own, the stock block does as well.

file_format: 1
