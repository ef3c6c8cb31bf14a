id: turbo_ldpc_code
label: LDPC Code
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: standard
    label: Standard
    dtype: enum
    default: nr
    options: [nr, dvbs2, wifi, ccsds-tc, ccsds-ar4ja, '']
    option_labels: [5G NR, DVB-S2, IEEE 802.11n, CCSDS Telecommand, CCSDS AR4JA, 'None (alist file)']
-   id: matrix
    label: Matrix
    dtype: file_open
    hide: ${ 'all' if standard else 'none' }
-   id: info_bits
    label: Information Bits
    dtype: raw
    default: '1000'
-   id: code_bits
    label: Code Bits
    dtype: raw
    default: '2000'
-   id: iterations
    label: Iterations
    dtype: int
    default: '20'
-   id: metric
    label: Metric
    dtype: enum
    default: exact
    options: [exact, min-sum, min-sum-16]
    option_labels: [Sum-product, Offset min-sum, 'Min-sum, 16 bits']
-   id: offset
    label: Offset
    dtype: real
    default: '0.5'
    hide: ${ 'all' if metric == 'exact' else 'part' }
-   id: early_stop
    label: Stop Early
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part

value: ${ turbo._support.canvas.shown_as(id, turbo.define('code', kind='ldpc', standard=standard, matrix=None if standard else matrix, info_bits=info_bits, code_bits=code_bits, iterations=iterations, metric=metric, offset=offset, early_stop=early_stop)) }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.define(
            'code',
            kind='ldpc',
            standard='${standard}',
            matrix=${None if standard else matrix},
            info_bits=${info_bits or None},
            code_bits=${code_bits or None},
            iterations=${iterations},
            metric='${metric}',
            offset=${offset},
            early_stop=${early_stop},
        )

documentation: >-
    Defines a low-density parity-check code with a layered decoder. Give this block's ID to a Link,
    or straight to an encoder and a decoder.


    Standard: 5G NR takes up to 8448 information bits at any rate, by its rate matching. DVB-S2 has
    64800 or 16200 code bits, 802.11n 648, 1296 or 1944, CCSDS Telecommand 128, 256 or 512, and
    AR4JA 1024, 4096 or 16384 information bits at rate 1/2, 2/3 or 4/5.


    Matrix: an alist file with the parity checks. Its rows may depend on each other.


    Information Bits, Code Bits: what goes in and what is sent. They select the standard's code.
    With a matrix, leave them blank to take its own; smaller numbers shorten and puncture it.


    Iterations: inside each pass of a receiver, which keeps the messages from pass to pass. About 5
    suit a detector that gains from feedback, and 20 to 50 a single pass.


    Metric: sum-product is exact. Min-sum is about five times as fast, and ten times in 16 bits, for
    0.1 to 0.3 dB; it needs true log-likelihood ratios.


    Offset: what min-sum takes off each message. DVB-S2's rate 1/4 does better with 0.25.


    Stop Early: leave a frame once every check holds.

file_format: 1
