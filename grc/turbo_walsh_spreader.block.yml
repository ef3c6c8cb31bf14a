id: turbo_walsh_spreader
label: Walsh Spreader
category: '[Turbo]/Transmitter'
flags: [python, cpp]

parameters:
-   id: link
    label: Link or Length
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }

inputs:
-   label: symbols
    dtype: complex

outputs:
-   label: chips
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.walsh_spreader(${link})
    callbacks:
    - set_link(${link})

cpp_templates:
    includes: ['#include <gnuradio/turbo/transforms.h>']
    declarations: gr::turbo::frame_block::sptr ${id};
    make: <% from gnuradio.turbo.blocks import grc %>${ grc.cpp_block(id) }
    packages: [gnuradio-turbo]
    link: ['gnuradio::gnuradio-turbo']

documentation: >-
    Spreads each run of symbols over as many chips by the fast Walsh-Hadamard transform, keeping
    the energy.


    In: symbols.


    Out: chips.


    Link or Length: a Link with Walsh spreading, or a power of two from 1 to 1024.

file_format: 1
