id: turbo_fec_decoder
label: FEC Decoder Definition
category: '[Turbo]/Stock Blocks'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: noise_var
    label: ${ 'Noise Variance (blank = estimated)' if noise_var is None else 'Noise Variance' }
    dtype: raw
    hide: ${ 'part' if noise_var is None else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.fec_decoder(${code}, ${noise_var or None})

documentation: >-
    Makes any code of gr-turbo a definition for gr-fec's FEC Extended, Tagged and Async Decoder. Give
    this block's ID to one of them, in place of a stock definition's. Each needs its own.


    Code: a code's ID. A shorter packet gets the same code at that size, and a longer one several
    frames. A packet for which there is neither is dropped, and that is a fault.


    Noise Variance: the decoder takes floats that are positive for 1, and by default finds their
    scale in each frame. If they are the real parts of BPSK symbols of +-1, you can give E|n|^2.

file_format: 1
