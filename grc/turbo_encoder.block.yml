id: turbo_encoder
label: Encoder
category: '[Turbo]/Transmitter'
flags: [python]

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
    make: turbo.encoder(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Encodes with any code, punctured or not.


    In: information bits, one a byte.


    Out: code bits, with the tail last. Every frame is encoded afresh.

file_format: 1
