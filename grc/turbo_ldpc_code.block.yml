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
    option_attributes:
        menu: [nr_rate, dvbs2_rate, wifi_rate, tc_rate, ar4ja_rate, '']
-   id: nr_rate
    label: Rate
    dtype: enum
    default: ''
    options: ['', '1/5', '1/3', '2/5', '1/2', '3/5', '2/3', '3/4', '5/6', '8/9']
    option_labels: [By the bits below, '1/5', '1/3', '2/5', '1/2', '3/5', '2/3', '3/4', '5/6', '8/9']
    hide: ${ 'all' if standard != 'nr' else 'none' if nr_rate else 'part' }
-   id: dvbs2_rate
    label: Rate
    dtype: enum
    default: ''
    options: ['', '16200/64800', '21600/64800', '25920/64800', '32400/64800', '38880/64800', '43200/64800', '48600/64800', '51840/64800', '54000/64800', '57600/64800', '58320/64800', '3240/16200', '5400/16200', '6480/16200', '7200/16200', '9720/16200', '10800/16200', '11880/16200', '12600/16200', '13320/16200', '14400/16200']
    option_labels: [By the bits below, '1/4, normal frame', '1/3, normal frame', '2/5, normal frame', '1/2, normal frame', '3/5, normal frame', '2/3, normal frame', '3/4, normal frame', '4/5, normal frame', '5/6, normal frame', '8/9, normal frame', '9/10, normal frame', '1/4, short frame', '1/3, short frame', '2/5, short frame', '1/2, short frame', '3/5, short frame', '2/3, short frame', '3/4, short frame', '4/5, short frame', '5/6, short frame', '8/9, short frame']
    hide: ${ 'all' if standard != 'dvbs2' else 'none' if dvbs2_rate else 'part' }
-   id: wifi_rate
    label: Rate
    dtype: enum
    default: ''
    options: ['', '324/648', '432/648', '486/648', '540/648', '648/1296', '864/1296', '972/1296', '1080/1296', '972/1944', '1296/1944', '1458/1944', '1620/1944']
    option_labels: [By the bits below, '1/2, 648 code bits', '2/3, 648 code bits', '3/4, 648 code bits', '5/6, 648 code bits', '1/2, 1296 code bits', '2/3, 1296 code bits', '3/4, 1296 code bits', '5/6, 1296 code bits', '1/2, 1944 code bits', '2/3, 1944 code bits', '3/4, 1944 code bits', '5/6, 1944 code bits']
    hide: ${ 'all' if standard != 'wifi' else 'none' if wifi_rate else 'part' }
-   id: tc_rate
    label: Rate
    dtype: enum
    default: ''
    options: ['', '64/128', '128/256', '256/512']
    option_labels: [By the bits below, '1/2, 64 information bits', '1/2, 128 information bits', '1/2, 256 information bits']
    hide: ${ 'all' if standard != 'ccsds-tc' else 'none' if tc_rate else 'part' }
-   id: ar4ja_rate
    label: Rate
    dtype: enum
    default: ''
    options: ['', '1024/2048', '1024/1536', '1024/1280', '4096/8192', '4096/6144', '4096/5120', '16384/32768', '16384/24576', '16384/20480']
    option_labels: [By the bits below, '1/2, 1024 information bits', '2/3, 1024 information bits', '4/5, 1024 information bits', '1/2, 4096 information bits', '2/3, 4096 information bits', '4/5, 4096 information bits', '1/2, 16384 information bits', '2/3, 16384 information bits', '4/5, 16384 information bits']
    hide: ${ 'all' if standard != 'ccsds-ar4ja' else 'none' if ar4ja_rate else 'part' }
-   id: matrix
    label: Matrix
    dtype: file_open
    hide: ${ 'all' if standard else 'none' }
-   id: info_columns
    label: ${ 'Message Columns' if info_columns else 'Message Columns (blank = first)' }
    dtype: string
    hide: ${ 'all' if standard else 'none' if info_columns else 'part' }
-   id: info_bits
    label: Information Bits
    dtype: raw
    default: '1000'
    hide: ${ 'all' if standard != 'nr' and vars().get(standard.menu) else 'none' }
-   id: code_bits
    label: Code Bits
    dtype: raw
    default: '2000'
    hide: ${ 'all' if vars().get(standard.menu) else 'none' }
-   id: iterations
    label: Iterations
    dtype: int
    default: '20'
-   id: metric
    label: Metric
    dtype: enum
    default: sum-product-8
    options: [sum-product-8, exact, min-sum, min-sum-16, min-sum-8]
    option_labels: ['Sum-product, 8 bits', 'Sum-product, exact', Offset min-sum, 'Min-sum, 16 bits', 'Min-sum, 8 bits']
-   id: offset
    label: Offset
    dtype: real
    default: '0.5'
    hide: ${ 'part' if metric.startswith('min-sum') else 'all' }
-   id: early_stop
    label: Stop Early
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        <% k, _, n = str(context.get(standard.menu, '')).partition('/') %>\
        self.${id} = ${id} = turbo.define(
            'code',
            kind='ldpc',
            standard='${standard}',
            matrix=${None if standard else matrix},
        % if info_columns() and not standard:
            info_columns=${info_columns},
        % endif
            info_bits=${k if k and standard != 'nr' else info_bits or None},
            code_bits=${f'round(({info_bits}) * {n} / {k})' if k and standard == 'nr' else n or code_bits or None},
            iterations=${iterations},
            metric='${metric}',
            offset=${offset},
            early_stop=${early_stop},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a low-density parity-check code with a layered decoder. Give this block's ID to a Link,
    or straight to an encoder and a decoder.


    Standard: 5G NR takes up to 8448 information bits at any rate, by its rate matching. DVB-S2 has
    64800 or 16200 code bits, 802.11n 648, 1296 or 1944, CCSDS Telecommand 128, 256 or 512, and
    AR4JA 1024, 4096 or 16384 information bits at rate 1/2, 2/3 or 4/5.


    Rate: one of the standard's codes, in place of the numbers of bits.


    Matrix: an alist file with the parity checks. Its rows may depend on each other.


    Message Columns: where the information bits stand in a word: gr-fec for the words of gr-fec's
    LDPC encoders, or a list of columns from 0.


    Information Bits, Code Bits: what goes in and what is sent. They select the standard's code.
    With a matrix, leave them blank to take its own; smaller numbers shorten and puncture it.


    Iterations: inside each pass of a receiver, which keeps the messages from pass to pass. About 5
    suit a detector that gains from feedback, and 20 to 50 a single pass.


    Metric: sum-product in 8 bits is within 0.05 dB of the exact one, and far faster. Min-sum
    in 8 bits is up to twice as fast again, for 0.1 to 0.3 dB. All need true log-likelihood ratios.


    Offset: what min-sum takes off each message. DVB-S2's rate 1/4 does better with 0.25.


    Stop Early: leave a frame once every check holds.

file_format: 1
