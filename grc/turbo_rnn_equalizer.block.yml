id: turbo_rnn_equalizer
label: RNN Equalizer
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: idem
    label: Iterative Demapping
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
-   id: sweeps
    label: Sweeps
    dtype: int
    default: '1'
-   id: update
    label: Update
    dtype: enum
    default: serial
    options: [serial, parallel]
    option_labels: [Serial, Parallel]
-   id: refresh
    label: Refresh
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if refresh else 'part' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.RnnEqualizer(${idem}, ${sweeps}, '${update}', ${refresh})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the soft interference canceller of Dangl et al. for a channel with intersymbol
    interference. Its cost grows only linearly with the taps. Give this block's ID to an Iterative
    Receiver or a Detector Pass.


    Iterative Demapping: a bit's extrinsic uses the priors of its symbol's other bits.


    Sweeps: runs through the frame in each pass.


    Update: serial uses each new estimate at once, parallel only in the next sweep.


    Refresh: renew the estimates from the new priors before sweeping, which the paper does not.

file_format: 1
