id: turbo_repetition_code
label: Repetition Code
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: copies
    label: Copies
    dtype: int
    default: '16'
-   id: info_bits
    label: Information Bits
    dtype: raw
    default: '1024'

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.define(
            'code',
            kind='repetition',
            copies=${copies},
            info_bits=${info_bits},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the code that sends each bit several times in a row, before the interleaver parts the
    copies. It is the usual code of IDMA. Give this block's ID to a Link.

file_format: 1
