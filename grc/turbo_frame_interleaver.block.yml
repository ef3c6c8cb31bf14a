id: turbo_frame_interleaver
label: Interleaver
category: '[Turbo]/Transmitter'
flags: [python, cpp]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: byte
    options: [byte, float, complex]
    option_labels: [Byte, Float, Complex]
    hide: part
-   id: link
    label: Link or Table
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: user
    label: User
    dtype: int
    default: '0'
    hide: ${ 'none' if user else 'part' }

inputs:
-   label: in
    dtype: ${ type }

outputs:
-   label: out
    dtype: ${ type }

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.frame_interleaver(${link}, '${type}', ${user})
    callbacks:
    - set_link(${link})
    - set_user(${user})

cpp_templates:
    includes: ['#include <gnuradio/turbo/transforms.h>']
    declarations: gr::turbo::frame_block::sptr ${id};
    make: <% from gnuradio.turbo.blocks import grc %>${ grc.cpp_block(id) }
    packages: [gnuradio-turbo]
    link: ['gnuradio::gnuradio-turbo']

documentation: >-
    Permutes each frame, after padding it to whole symbols and blocks.


    In: bits or soft values in the code's order.


    Out: the same in the mapper's order. Padding is bit 0, or as a soft value, a sure 0.


    Link or Table: a Link, or a permutation with out[i] = in[table[i]].


    User: in CDMA each user has an interleaver of their own, counted from 0.

file_format: 1
