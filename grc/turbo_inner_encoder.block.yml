id: turbo_inner_encoder
label: Inner Encoder
category: '[Turbo]/Transmitter'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }

inputs:
-   label: bits
    dtype: byte

outputs:
-   label: bits
    dtype: byte

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.inner_encoder(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Applies the link's Inner Code. It goes between the Interleaver and the Mapper.


    In: interleaved code bits, one a byte.


    Out: as many bits, some replaced by parity bits, and permuted again if the code says so.

file_format: 1
