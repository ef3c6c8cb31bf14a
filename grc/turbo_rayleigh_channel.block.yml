id: turbo_rayleigh_channel
label: Rayleigh Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.RayleighChannel()

documentation: >-
    Defines fully interleaved fading: every chip gets an independent complex Gaussian gain, and
    noise. Give this block's ID to a Link; the Channel block then plays it. Connect its gains
    output to the receiver.

file_format: 1
