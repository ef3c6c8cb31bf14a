id: turbo_phase_noise_channel
label: Phase Noise Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: step_deg
    label: Step (degrees)
    dtype: real
    default: '6'

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.PhaseNoiseChannel(${step_deg})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a carrier whose phase starts anywhere and walks, and noise. Give this block's ID to a
    Link; the Channel block then plays it.


    Step: the standard deviation of the phase's Gaussian step from one symbol to the next.


    The Channel block's gains hold the true phase. The Phase Detector and the Differential Detector
    do not look at it; any other detector does.

file_format: 1
