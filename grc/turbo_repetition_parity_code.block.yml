id: turbo_repetition_parity_code
label: Repetition-Parity Code
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: check_degree
    label: Check Degree
    dtype: int
    default: '21'
-   id: degrees
    label: Degrees
    dtype: raw
    default: '{5: 0.993, 6: 0.004, 10: 0.003}'
-   id: info_bits
    label: Information Bits
    dtype: raw
    default: '100000'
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
            kind='repetition-parity',
            check_degree=${check_degree},
            degrees=${degrees},
            info_bits=${info_bits},
            puncture=${puncture},
            metric='${metric}',
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the single parity check and irregular repetition code of Fukawa et al., which suits
    extended mappings. Give this block's ID to a Link, or straight to an encoder and a decoder.


    Check Degree: the bits of a word with even parity.


    Degrees: for each number of copies, the fraction of the words that is sent so often. They sum
    to 1.


    Information Bits: in one frame of one user.


    Puncturing: blank for none, or one row of 0 and 1 that runs over the code bits. A 1 is sent.

file_format: 1
