id: turbo_mapper
label: Mapper
category: '[Turbo]/Transmitter'
flags: [python, cpp]

parameters:
-   id: link
    label: Link or Mapping
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }

inputs:
-   label: bits
    dtype: byte

outputs:
-   label: symbols
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.mapper(${link})
    callbacks:
    - set_link(${link})

cpp_templates:
    includes: ['#include <gnuradio/turbo/mapping.h>']
    declarations: gr::turbo::frame_block::sptr ${id};
    make: <% from gnuradio.turbo.blocks import grc %>${ grc.cpp_block(id) }
    packages: [gnuradio-turbo]
    link: ['gnuradio::gnuradio-turbo']

documentation: >-
    Turns labels into points of unit mean energy.


    In: bits, one a byte, with a label's highest bit first.


    Out: symbols.


    Link or Mapping: a hybrid mapping needs a Link, since its pattern starts anew in each frame.

file_format: 1
