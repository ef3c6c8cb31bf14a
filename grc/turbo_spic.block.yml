id: turbo_spic
label: S-PIC
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: load
    label: Load
    dtype: raw
    default: "'online'"

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.SpicDetector((${load}))
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the soft parallel interference cancellation of Dammann et al., for Walsh spreading of
    any length. Give this block's ID to an Iterative Receiver or a Detector Pass.


    Load: the paper's lambda, the share of the codes that still interfere. Online takes it from
    the soft symbols' variance. You can also type a number, or a list with one for each pass, of
    which the last repeats.

file_format: 1
