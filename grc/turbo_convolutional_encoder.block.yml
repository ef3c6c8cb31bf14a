id: turbo_convolutional_encoder
label: Convolutional Encoder
category: '[Turbo]/Transmitter'
flags: [python, cpp]

parameters:
-   id: link
    label: Link or Code
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }

inputs:
-   label: bits
    dtype: byte

outputs:
-   label: coded
    dtype: byte

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.convolutional_encoder(${link})
    callbacks:
    - set_link(${link})

cpp_templates:
    includes: ['#include <gnuradio/turbo/coding.h>']
    declarations: gr::turbo::frame_block::sptr ${id};
    make: <% from gnuradio.turbo.blocks import grc %>${ grc.cpp_block(id) }
    packages: [gnuradio-turbo]
    link: ['gnuradio::gnuradio-turbo']

documentation: >-
    Encodes with a convolutional code that is not punctured, in C++. The Encoder block takes any
    code.


    In: information bits, one a byte.


    Out: code bits, with the tail last. Every frame is encoded afresh.

file_format: 1
