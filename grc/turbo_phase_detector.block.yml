id: turbo_phase_detector
label: Phase Detector
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: step_deg
    label: ${ "Step (degrees) (blank = channel's, or 3)" if step_deg is None else 'Step (degrees)' }
    dtype: raw
    hide: ${ 'part' if step_deg is None else 'none' }
-   id: phases
    label: ${ "Phases (blank = 32, or 8 a point)" if phases is None else 'Phases' }
    dtype: raw
    hide: ${ 'part' if phases is None else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.PhaseDetector(${step_deg or None}, ${phases or None})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a detector that follows the carrier's phase inside the loop, by the BCJR algorithm over
    a ring of phases. The link needs a Differential Code or Training. Give this block's ID to an
    Iterative Receiver or a Detector Pass.


    Step: by how much it expects the phase to move in a symbol, as a standard deviation.


    Phases: on the ring, a power of two from 16 to 256.

file_format: 1
