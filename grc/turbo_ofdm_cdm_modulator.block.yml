id: turbo_ofdm_cdm_modulator
label: OFDM-CDM Modulator
category: '[Turbo]/Transmitter'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }

inputs:
-   label: chips
    dtype: complex

outputs:
-   label: samples
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.ofdm_cdm_modulator(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    The link's OFDM modem: frequency interleaver, carrier allocation with guard carriers, IFFT and
    cyclic prefix.


    In: chips from the Walsh Spreader, or symbols from the Mapper.


    Out: samples in time.

file_format: 1
