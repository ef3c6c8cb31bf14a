id: turbo_pdu_to_frames
label: PDU to Frames
category: '[Turbo]/Radio'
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
-   id: backlog
    label: Backlog
    dtype: int
    default: '1000'
    hide: part

inputs:
-   id: pdus
    domain: message

outputs:
-   label: bits
    dtype: byte
    multiplicity: ${ streams }

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.pdu_to_frames(${link}, ${backlog})
    callbacks:
    - set_link(${link})
    - set_backlog(${backlog})

documentation: >-
    Makes frames of each packet: numbered, filled up, with a CRC, and scrambled.


    In: PDUs of bytes. A frame holds users * info_bits / 8 - 4 of them; a longer PDU, up to a
    mebibyte, is split, and Frames to PDU joins it again.


    Out: a stream of bits for each user, for Transmitter.


    Users: the number of ports; it must equal the link's.


    Backlog: the most PDUs that may wait. Further ones are dropped with a warning.

file_format: 1
