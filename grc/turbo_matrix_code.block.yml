id: turbo_matrix_code
label: Convolutional Code k/n
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: generators
    label: Matrix
    dtype: string
    default: 23 35 0; 0 5 13
-   id: feedback
    label: Feedback
    dtype: string
    hide: ${ 'none' if feedback else 'part' }
-   id: info_bits
    label: Information Bits
    dtype: raw
    default: '10000'
-   id: termination
    label: Termination
    dtype: enum
    default: zero
    options: [zero, open, tail-biting, unknown]
    option_labels: [Zero tail, Open, Tail-biting, Unknown ends]
    hide: ${ 'part' if termination == 'zero' else 'none' }
-   id: puncture
    label: Puncturing
    dtype: string
    hide: ${ 'none' if puncture else 'part' }
-   id: metric
    label: Metric
    dtype: enum
    default: exact
    options: [exact, max-log]
    option_labels: [Exact, Max-log]
    hide: ${ 'part' if metric == 'exact' else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.define(
            'code',
            generators=${generators},
            feedback=${feedback},
            info_bits=${info_bits},
            termination='${termination}',
            puncture=${puncture},
            metric='${metric}',
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a convolutional code with k inputs and n outputs, as MATLAB's poly2trellis does. Give
    this block's ID to a Link, or straight to an Encoder and a Decoder.


    Matrix: the generators, in octal, a row for each input, with semicolons between the rows. The
    leftmost bit of a row's widest polynomial taps the current input.


    Feedback: blank for none, or an octal polynomial for each row.


    Information Bits: in one frame of one user; a multiple of k.


    Puncturing: blank for none, or one row of 0 and 1 for each output. A 1 is sent.

file_format: 1
