id: turbo_bcjr_decoder
label: BCJR Decoder
category: '[Turbo]/Receiver'
flags: [python, cpp]

parameters:
-   id: link
    label: Link or Code
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }

inputs:
-   label: llr
    dtype: float
-   label: prior
    dtype: float
    optional: true

outputs:
-   label: bits
    dtype: byte
-   label: code
    dtype: float
    optional: true
-   label: info
    dtype: float
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.bcjr_decoder(${link})
    callbacks:
    - set_link(${link})

cpp_templates:
    includes: ['#include <gnuradio/turbo/coding.h>']
    declarations: gr::turbo::frame_block::sptr ${id};
    make: <% from gnuradio.turbo.blocks import grc %>${ grc.cpp_block(id) }
    packages: [gnuradio-turbo]
    link: ['gnuradio::gnuradio-turbo']

documentation: >-
    The soft-in, soft-out decoder of a convolutional code that is not punctured, in C++. The
    Decoder block takes any code.


    In: llr, a soft value for each code bit, where positive means 1 and 0 means unknown; and
    optionally a prior for each information bit. For hard bits, put a Chunks to Symbols with the
    table [-20, 20] in front; for bytes or shorts, Integers to Soft Values.


    Out: the decided information bits, one a byte; and optionally the extrinsics of the code bits,
    which an Interleaver takes to the next pass, and of the information bits.

file_format: 1
