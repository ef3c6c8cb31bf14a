id: turbo_integers_to_soft
label: Integers to Soft Values
category: '[Turbo]/Receiver'
flags: [python]

parameters:
-   id: link
    label: Link or Code
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: type
    label: Type
    dtype: enum
    default: int8
    options: [int8, uint8, int16, int32]
    option_labels: [Signed byte, Unsigned byte, Short, Int]
    option_attributes:
        port: [byte, byte, short, int]
-   id: zero
    label: ${ 'Zero (blank = 0; unsigned a 128)' if zero is None else 'Zero' }
    dtype: raw
    hide: ${ 'part' if zero is None else 'none' }
-   id: scale
    label: ${ 'Scale (blank = estimated)' if scale is None else 'Scale' }
    dtype: raw
    hide: ${ 'part' if scale is None else 'none' }
-   id: negate
    label: High Means
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Bit 1, Bit 0]

inputs:
-   label: in
    dtype: ${ type.port }

outputs:
-   label: llr
    dtype: float

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.integers_to_soft(${link}, '${type}', ${zero or None}, ${scale or None}, ${negate})
    callbacks:
    - set_link(${link})
    - set_zero(${zero or None})
    - set_scale(${scale or None})
    - set_negate(${negate})

documentation: >-
    Turns another tool's quantized soft values, as from a File Source, into those that the decoders
    take: Scale times (value - Zero).


    In: an integer for each code bit.


    Out: ln P(1)/P(0), as floats.


    Link or Code: its code word is a frame. A number of values will do as well.


    Zero: the value that means unknown. Blank is 0, or 128 for unsigned bytes. For three bits from
    0 to 7 it is 3.5.


    Scale: blank estimates it in each frame, as for BPSK in Gaussian noise. Give it for frames of
    less than a few hundred values.


    High Means: Bit 1 for gr-fec and most satellite decoders; Bit 0 for IT++, AFF3CT and MATLAB's
    demodulators.

file_format: 1
