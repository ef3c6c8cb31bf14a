id: turbo_scrambler
label: Scrambler
category: '[Turbo]/Definitions/Framing'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: given
    label: Given As
    dtype: enum
    default: sequence
    options: [sequence, register]
    option_labels: [Sequence, Mask and seed]
-   id: sequence
    label: First Bits
    dtype: string
    default: '1111111'
    hide: ${ 'none' if given == 'sequence' else 'all' }
-   id: delays
    label: Delays
    dtype: raw
    default: '[4, 7]'
    hide: ${ 'none' if given == 'sequence' else 'all' }
-   id: mask
    label: Mask
    dtype: raw
    default: '0x8A'
    hide: ${ 'none' if given == 'register' else 'all' }
-   id: start
    label: Seed
    dtype: raw
    default: '0x7F'
    hide: ${ 'none' if given == 'register' else 'all' }
-   id: length
    label: Length
    dtype: int
    default: '7'
    hide: ${ 'none' if given == 'register' else 'all' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.Scrambler${f'({sequence}, ({delays}))' if given == 'sequence' else f'.lfsr({mask}, {start}, {length})'}
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a sequence that is added to the bits of each frame. Give this block's ID to a Scrambled
    Code, to scramble in front of the encoder, or to a Link, to scramble behind its interleaver.


    First Bits: such as 0110 or 0xFF48. Each further bit is the sum of those that lie the Delays
    before it. Without Delays, the first bits repeat.


    Mask, Seed, Length: as in GNU Radio's Additive Scrambler, reset in each frame.

file_format: 1
