id: turbo_scrambled_code
label: Scrambled Code
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: scrambler
    label: Scrambler
    dtype: raw
    default: 'turbo.Scrambler(''1111111'', [4, 7])'

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.ScrambledCode(${code}, ${scrambler})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a code whose information bits are scrambled first. Code and Scrambler take the IDs of
    their blocks. Give this block's ID to a Link, or to a Code with CRC.

file_format: 1
