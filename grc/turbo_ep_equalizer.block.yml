id: turbo_ep_equalizer
label: EP Equalizer
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: refinements
    label: Refinements
    dtype: int
    default: '3'
-   id: damping
    label: Damping
    dtype: real
    default: '0.4'

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.EpDetector(${refinements}, ${damping})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the MMSE equalizer refined by expectation propagation, which gains most with large
    constellations on hard channels. It also takes MIMO, Walsh spreading and CDMA. Give this block's
    ID to an Iterative Receiver, a Detector Pass or an Air Decoder.


    Refinements: in each pass. Each costs as much as a pass of the MMSE Equalizer.


    Damping: the share of each refinement that is taken.

file_format: 1
