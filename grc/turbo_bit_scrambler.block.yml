id: turbo_bit_scrambler
label: Bit Scrambler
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
    make: turbo.bit_scrambler(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Applies the link's Scrambler. It goes right behind the Interleaver. The Iterative Receiver
    undoes it by itself.


    In: interleaved code bits, one a byte.


    Out: as many bits.

file_format: 1
