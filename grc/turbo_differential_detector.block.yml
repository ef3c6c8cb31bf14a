id: turbo_differential_detector
label: Differential Detector
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.DifferentialDetector()
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines classic differential detection, which judges each symbol against the one before it
    alone. It is the baseline for the Phase Detector. The link needs a Differential Code. Give this
    block's ID to an Iterative Receiver or a Detector Pass.

file_format: 1
