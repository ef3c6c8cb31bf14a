id: turbo_awgn_channel
label: AWGN Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

parameters:
# GRC's C++ generator wants a typed value of every variable; the blocks get this one's tables.
-   id: value
    dtype: int
    default: '0'
    hide: all

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.AwgnChannel()

cpp_templates:
    var_make: ${id} = 0;

documentation: >-
    Defines a channel that only adds white Gaussian noise. Give this block's ID to a Link; the
    Channel block then plays it. A Link whose channel is blank has this one.

file_format: 1
