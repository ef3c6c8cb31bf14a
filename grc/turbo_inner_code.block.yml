id: turbo_inner_code
label: Inner Code
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: generators
    label: Generators
    dtype: string
    default: '3,2'
-   id: parity_period
    label: Parity Period
    dtype: int
    default: '8'
-   id: priors
    label: Priors
    dtype: enum
    default: systematic
    options: [systematic, extrinsic]
    option_labels: [Systematic, Extrinsic]
-   id: interleave
    label: Second Interleaver
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if interleave else 'part' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.InnerCode(
            ${generators},
            ${parity_period},
            '${priors}',
            ${interleave},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a recursive code of rate 1 between the interleaver and the mapper, which removes the
    error floor. Give this block's ID to a Link, and put an Inner Encoder before the Mapper.


    Generators: the feedback, then the parity's taps. 3,2 is the accumulator.


    Parity Period: every so many bits, one is replaced by its parity bit.


    Priors: the detector gets the outer decoder's values on the systematic bits, as in Sanzi et
    al., or the inner decoder's extrinsics on all bits.


    Second Interleaver: permute the bits again before the mapper, as extended mapping needs.

file_format: 1
