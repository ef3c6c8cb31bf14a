id: turbo_estimator
label: Channel Estimator
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: iterative
    label: In the Loop
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.WienerEstimator(${iterative})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the estimator of moving taps and of the noise. It learns the paths and their Doppler
    spread from each frame. Under OFDM it follows the carriers' gains, between any antennas; on one
    carrier, several antennas need the Fading Channel's blocks. Give this block's ID to an Iterative
    Receiver, whose link needs Training or pilots, or to an Air Decoder.


    In the Loop: estimate again before each pass, from the decoder's soft symbols too. Otherwise the
    training alone is used.

file_format: 1
