id: turbo_bch_code
label: Code with Outer BCH
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: errors
    label: Errors Corrected
    dtype: raw
    default: '12'
-   id: field_bits
    label: ${ 'Field Bits (blank = smallest, or DVB-S2)' if field_bits is None else 'Field Bits' }
    dtype: raw
    hide: ${ 'part' if field_bits is None else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.ConcatenatedCode(
            ${code},
            turbo.BchCode.filling(${code}.info_bits, ${errors or None}, ${field_bits or None}),
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a code with a BCH code around it, which corrects the few errors that the receiver's
    loop leaves in a frame. The receiver leaves a frame as soon as it is corrected. Give this block's
    ID to a Link.


    Code: the ID of any code. Its information bits include the BCH code's parity, so the link
    carries that many fewer.


    Errors Corrected: in each frame. Each costs about log2 of the frame's length in bits. Blank is
    12, or what DVB-S2 prescribes at one of its lengths, where the code is that standard's.


    Field Bits: m of GF(2^m); blank for DVB-S2's, or else the smallest that holds a frame.

file_format: 1
