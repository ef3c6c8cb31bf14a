id: turbo_fec_encoder
label: FEC Encoder Definition
category: '[Turbo]/Stock Blocks'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.fec_encoder(${code})

documentation: >-
    Makes any code of gr-turbo a definition for gr-fec's FEC Extended, Tagged and Async Encoder. Give
    this block's ID to one of them, in place of a stock definition's. Each needs its own.


    Code: a code's ID. A shorter packet gets the same code at that size, and a longer one several
    frames. A packet for which there is neither is dropped, and that is a fault.

file_format: 1
