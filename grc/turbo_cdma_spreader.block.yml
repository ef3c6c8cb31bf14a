id: turbo_cdma_spreader
label: CDMA Spreader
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
    default: '4'
    hide: ${ 'part' if streams == 1 else 'none' }

inputs:
-   label: user
    dtype: complex
    multiplicity: ${ streams }

outputs:
-   label: chips
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.cdma_spreader(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Spreads each user with random long codes, which change with the frame's index, and adds the
    users with their powers.


    In: a stream of symbols for each user.


    Out: chips.


    Users: the number of ports; it must equal the link's.

file_format: 1
