id: turbo_convolutional_code
label: Convolutional Code
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

parameters:
-   id: generators
    label: Generators
    dtype: string
    default: '7,5'
-   id: info_bits
    label: Information Bits
    dtype: raw
    default: '10000'
-   id: recursive
    label: Recursive
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if recursive else 'part' }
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
-   id: repeat
    label: Copies
    dtype: int
    default: '1'
    hide: ${ 'part' if repeat == 1 else 'none' }
-   id: repeat_group
    label: Copied Together
    dtype: int
    default: '1'
    hide: ${ 'part' if repeat_group == 1 else 'none' }
-   id: metric
    label: Metric
    dtype: enum
    default: exact
    options: [exact, max-log]
    option_labels: [Exact, Max-log]
    hide: ${ 'part' if metric == 'exact' else 'none' }
# GRC's C++ generator wants a typed value of every variable; the blocks get this one's tables.
-   id: value
    dtype: int
    default: '0'
    hide: all

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.define(
            'code',
            generators=${generators},
            info_bits=${info_bits},
            recursive=${recursive},
            termination='${termination}',
            puncture=${puncture},
            repeat=${repeat},
            repeat_group=${repeat_group},
            metric='${metric}',
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

cpp_templates:
    var_make: ${id} = 0;

documentation: >-
    Defines a convolutional code of rate 1/n and up to 256 states, decoded by the BCJR algorithm.
    Give this block's ID to a Link, or straight to an encoder and a decoder.


    Generators: octal, with the leftmost bit on the current input, as in textbooks: 133,171.
    A minus sign inverts that output.


    Information Bits: in one frame of one user.


    Recursive: a systematic code whose first generator is the feedback.


    Termination: with unknown ends, a frame is a piece of a stream, decoded from any state.


    Puncturing: blank for none, or one row of 0 and 1 for each output of the code, such as 11,10.
    A 1 is sent.


    Copies: each group of so many code bits as are Copied Together is sent so many times in a row.


    Metric: exact MAP, or the faster max-log approximation.

file_format: 1
