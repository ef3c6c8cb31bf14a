id: turbo_mmse_equalizer
label: MMSE Equalizer
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.MmseDetector()

documentation: >-
    Defines the linear MMSE equalizer with priors, exact over the whole frame. It takes any mapping
    and up to 256 taps, which may move, at one or two samples a symbol. It is also the linear
    detector of MIMO, Walsh spreading and CDMA. Give this block's ID to an Iterative Receiver, a
    Detector Pass or an Air Decoder.

file_format: 1
