id: turbo_walsh_spreading
label: Walsh Spreading
category: '[Turbo]/Definitions/Spreading and OFDM'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

parameters:
-   id: length
    label: Length
    dtype: int
    default: '8'
# GRC's C++ generator wants a typed value of every variable; the blocks get this one's tables.
-   id: value
    dtype: int
    default: '0'
    hide: all

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.WalshSpreading(${length})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

cpp_templates:
    var_make: ${id} = 0;

documentation: >-
    Defines code division multiplex: each run of Length symbols becomes as many chips, by the
    Walsh-Hadamard matrix. Give this block's ID to a Link, and put a Walsh Spreader behind the
    Mapper.


    Length: a power of two from 1 to 1024.

file_format: 1
