id: turbo_nr_transport_block
label: NR Transport Block
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: info_bits
    label: Payload Bits
    dtype: raw
    default: '9992'
-   id: code_bits
    label: Code Bits
    dtype: raw
    default: '19200'
-   id: target_rate
    label: ${ 'Target Rate (blank = the true rate)' if target_rate is None else 'Target Rate' }
    dtype: raw
    hide: ${ 'part' if target_rate is None else 'none' }
-   id: layers
    label: Layers
    dtype: int
    default: '1'
    hide: ${ 'part' if layers == 1 else 'none' }
-   id: redundancy_version
    label: Redundancy Version
    dtype: int
    default: '0'
    hide: ${ 'none' if redundancy_version else 'part' }
-   id: iterations
    label: ${ 'Iterations (blank = as LDPC Code)' if iterations is None else 'Iterations' }
    dtype: raw
    hide: ${ 'part' if iterations is None else 'none' }
-   id: metric
    label: ${ 'Metric (blank = as LDPC Code)' if not metric else 'Metric' }
    dtype: string
    hide: ${ 'none' if metric else 'part' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.define(
            'code',
            kind='nr-transport-block',
            info_bits=${info_bits},
            code_bits=${code_bits},
            target_rate=${target_rate or None},
            layers=${layers},
            redundancy_version=${redundancy_version},
            iterations=${iterations or None},
            metric=${metric},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a transport block of 5G NR, by TS 38.212: CRCs, segmentation into LDPC code blocks, rate
    matching and the bit interleaver. Give this block's ID to a Link, with a mapping such as
    16qam-nr.


    Payload Bits: without any CRC.


    Code Bits: those that are sent; a multiple of a symbol's bits times the layers.


    Target Rate: chooses the base graph.


    Redundancy Version: 0 to 3.


    Iterations, Metric: of the LDPC decoder in each pass.

file_format: 1
