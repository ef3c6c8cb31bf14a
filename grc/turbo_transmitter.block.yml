id: turbo_transmitter
label: Transmitter
category: '[Turbo]/Transmitter'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: streams
    label: Users
    dtype: int
    default: '1'
    hide: ${ 'part' if streams == 1 else 'none' }
-   id: transmission
    label: Transmission
    dtype: int
    default: '0'
    hide: ${ 'none' if transmission else 'part' }

inputs:
-   label: bits
    dtype: byte
    multiplicity: ${ streams }

outputs:
-   label: chips
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.transmitter(${link}, ${transmission})
    callbacks:
    - set_link(${link})
    - set_transmission(${transmission})

documentation: >-
    A whole link in one block: encoder, interleaver, inner code, mapper and spreader.


    In: a stream of information bits for each user, one bit a byte.


    Out: chips. For samples of OFDM, add an OFDM-CDM Modulator.


    Users: the number of ports; it must equal the link's.


    Transmission: 0, or the number of one of a link file's retransmissions.

file_format: 1
