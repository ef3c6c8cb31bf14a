id: turbo_frame_deinterleaver
label: Deinterleaver
category: '[Turbo]/Receiver'
flags: [python, cpp]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: float
    options: [float, byte, complex]
    option_labels: [Float, Byte, Complex]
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
    make: turbo.frame_deinterleaver(${link}, '${type}', ${user})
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
    Undoes the Interleaver, and drops its padding.


    In: soft values or bits in the mapper's order.


    Out: the same in the code's order.


    Link or Table: a Link, or a permutation with out[i] = in[table[i]].


    User: in CDMA each user has an interleaver of their own, counted from 0.

file_format: 1
