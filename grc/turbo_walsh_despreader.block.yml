id: turbo_walsh_despreader
label: Walsh Despreader
category: '[Turbo]/Receiver'
flags: [python, cpp]

parameters:
-   id: link
    label: Link or Length
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }

inputs:
-   label: chips
    dtype: complex

outputs:
-   label: symbols
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.walsh_despreader(${link})
    callbacks:
    - set_link(${link})

cpp_templates:
    includes: ['#include <gnuradio/turbo/transforms.h>']
    declarations: gr::turbo::frame_block::sptr ${id};
    make: <% from gnuradio.turbo.blocks import grc %>${ grc.cpp_block(id) }
    packages: [gnuradio-turbo]
    link: ['gnuradio::gnuradio-turbo']

documentation: >-
    Undoes the Walsh Spreader. It does not equalize: behind a fading channel, use MAPSSE or S-PIC,
    which despread by themselves.


    In: chips.


    Out: symbols.


    Link or Length: a Link with Walsh spreading, or a power of two from 1 to 1024.

file_format: 1
