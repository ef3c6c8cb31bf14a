id: turbo_training_inserter
label: Training Inserter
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
-   label: chips
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.training_inserter(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Applies the link's Layout, or inserts its OFDM pilots. It goes behind the Mapper and any spreader.


    In: a frame's symbols or chips.


    Out: those, turned by any symbol scrambler, among the training symbols.

file_format: 1
