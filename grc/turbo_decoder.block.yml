id: turbo_decoder
label: Decoder
category: '[Turbo]/Receiver'
flags: [python]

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
-   id: failures
    domain: message
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.decoder(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    The soft-in, soft-out decoder of any code, punctured or not.


    In: llr, a soft value for each code bit, where positive means 1 and 0 means unknown; and
    optionally a prior for each information bit. For hard bits, put a Chunks to Symbols with the
    table [-20, 20] in front; for bytes or shorts, Integers to Soft Values.


    Out: the decided information bits, one a byte; and optionally the extrinsics of the code bits,
    which an Interleaver takes to the next pass, and of the information bits.


    failures: a dictionary for each frame whose code or CRC fails: index, frames and frames_bad.

file_format: 1
