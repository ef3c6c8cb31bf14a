id: turbo_awgn_channel
label: AWGN Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

value: ${ turbo._support.canvas.shown_as(id, turbo.AwgnChannel()) }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.AwgnChannel()

documentation: >-
    Defines a channel that only adds white Gaussian noise. Give this block's ID to a Link; the
    Channel block then plays it. A Link whose channel is blank has this one.

file_format: 1
