id: turbo_ofdm_cdm_demodulator
label: OFDM-CDM Demodulator
category: '[Turbo]/Receiver'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }

inputs:
-   label: samples
    dtype: complex

outputs:
-   label: chips
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.ofdm_cdm_demodulator(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Drops the prefixes, takes the FFT, picks the carriers and undoes the frequency interleaver. It
    does not synchronise.


    In: samples in time that begin with a frame's first prefix.


    Out: chips, each still weighted by its carrier's gain, for the Iterative Receiver.

file_format: 1
