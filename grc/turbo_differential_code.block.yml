id: turbo_differential_code
label: Differential Code
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.DifferentialCode()
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines differential coding of PSK: each symbol turns the carrier's phase by its own angle. In
    BPSK a 1 keeps the phase, and a 0 reverses it. Give this block's ID to a Link as its Inner Code.
    Among single stages, put an Inner Encoder before the Mapper.


    The Phase Detector and the Differential Detector decode it at any carrier phase.

file_format: 1
