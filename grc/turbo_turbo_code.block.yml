id: turbo_turbo_code
label: Turbo Code
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: standard
    label: Standard
    dtype: enum
    default: lte
    options: [lte, umts, ccsds, '']
    option_labels: [LTE, UMTS, CCSDS, 'None']
-   id: rate
    label: Rate
    dtype: enum
    default: 1/3
    options: [1/2, 1/3, 1/4, 1/6]
    hide: ${ 'none' if standard == 'ccsds' else 'all' }
-   id: generators
    label: Generators
    dtype: string
    default: '13,15'
    hide: ${ 'none' if not standard else 'all' }
-   id: table
    label: ${ 'Interleaver (blank = Random)' if table is None else 'Interleaver' }
    dtype: raw
    hide: ${ 'part' if not standard else 'all' }
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: ${ 'part' if not standard else 'all' }
-   id: info_bits
    label: Information Bits
    dtype: raw
    default: '6144'
-   id: iterations
    label: Iterations
    dtype: int
    default: '6'
-   id: extrinsic_scale
    label: Extrinsic Scale
    dtype: real
    default: '1'
-   id: early_stop
    label: Stop Early
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: keep_state
    label: Keep State
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [With feedback, Always, 'No']
    hide: part
-   id: puncture
    label: Puncturing
    dtype: string
    hide: ${ 'none' if puncture else 'part' }
-   id: metric
    label: Metric
    dtype: enum
    default: log-map-16
    options: [log-map-16, exact, max-log, max-log-16, max-log-8]
    option_labels: [Log-MAP in 16 bits, Exact, Max-log, Max-log in 16 bits, Max-log in 8 bits]
    hide: ${ 'part' if metric == 'log-map-16' else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.define(
            'code',
            kind='turbo',
            standard='${standard}',
            generators=${None if standard else generators},
            interleaver=${None if standard else table or None},
            info_bits=${info_bits},
            iterations=${iterations},
            extrinsic_scale=${extrinsic_scale},
            early_stop=${early_stop},
            puncture=${puncture},
            metric='${metric}',
            seed=${seed},
            keep_state=${keep_state},
        % if standard == 'ccsds':
            rate='${rate}',
        % endif
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines two recursive convolutional codes in parallel. Give this block's ID to a Link, or
    straight to an encoder and a decoder.


    Standard: fixes the generators and the interleaver. LTE has 188 block sizes from 40 to 6144,
    UMTS every size from 40 to 5114, and CCSDS 1784, 3568, 7136 and 8920 at four rates.


    Generators: of both encoders, octal, the feedback first.


    Interleaver: a permutation, or blank for a random one from the Seed.


    Iterations: runs of both decoders, inside each pass of a receiver.


    Extrinsic Scale: weighs what the two decoders tell each other; 0.75 suits the max-log metric.


    Stop Early: leave a frame once both decoders agree.


    Keep State: each pass of a receiver goes on where the last one ended, so that one or two
    iterations a pass are enough. Always: the receiver makes its passes even if the detector cannot
    use feedback.


    Metric: log-MAP in 16 bits is as good as the exact one, and several times as fast. Max-log loses
    about 0.1 dB, and is the fastest in 8 bits.


    Puncturing: blank for none, or one row of 0 and 1 for each output of the code, such as 11,10.
    A 1 is sent.

file_format: 1
