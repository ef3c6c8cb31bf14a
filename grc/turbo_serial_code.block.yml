id: turbo_serial_code
label: Two Codes in Series
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: outer
    label: Outer Code
    dtype: raw
    default: code
-   id: inner
    label: Inner Code
    dtype: raw
    default: turbo.ConvolutionalCode('7,5', code.code_bits, recursive=True)
-   id: iterations
    label: Iterations
    dtype: int
    default: '8'
-   id: keep_state
    label: Keep State
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if keep_state else 'part' }
-   id: seed
    label: Interleaver Seed
    dtype: int
    default: '1'
    hide: part

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.SerialCode(
            ${outer}, ${inner}, iterations=${iterations}, keep_state=${keep_state}, seed=${seed}
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the serial concatenation of any two codes, with a random interleaver between them. Their
    decoders take turns. Give this block's ID to a Link, or straight to an encoder and a decoder.


    Outer Code: the ID of the code that takes the user's bits.


    Inner Code: the code, or its ID, whose bits are sent; a recursive one works best. Its Information
    Bits must be the outer code's word, as in code.code_bits.


    Iterations: runs of both decoders in one pass of the receiver.


    Keep State: each pass of the receiver goes on from the last one, so one iteration a pass is
    enough behind an equalizer.

file_format: 1
