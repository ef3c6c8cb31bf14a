id: turbo_to_antennas
label: To Antennas
category: '[Turbo]/Transmitter'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: transmit
    label: Antennas
    dtype: int
    default: '4'

inputs:
-   label: chips
    dtype: complex

outputs:
-   label: tx
    dtype: complex
    multiplicity: ${ transmit }

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.to_antennas(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Deals a frame's chips to the transmit antennas in turn. Users with gains of their own are an
    antenna each.


    In: chips, with any training.


    Out: a stream for each antenna, for MIMO Channel or an OFDM-CDM Modulator each.


    Antennas: the number of ports; it must equal the link's.

file_format: 1
