id: turbo_walsh_spreading
label: Walsh Spreading
category: '[Turbo]/Definitions/Spreading and OFDM'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: length
    label: Length
    dtype: int
    default: '8'

value: ${ turbo._support.canvas.shown_as(id, turbo.WalshSpreading(length)) }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.WalshSpreading(${length})

documentation: >-
    Defines code division multiplex: each run of Length symbols becomes as many chips, by the
    Walsh-Hadamard matrix. Give this block's ID to a Link, and put a Walsh Spreader behind the
    Mapper.


    Length: a power of two from 1 to 1024.

file_format: 1
