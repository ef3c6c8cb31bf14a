id: turbo_ccsds_format
label: CCSDS Format
category: '[Turbo]/Definitions/Framing'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: symbol_rate
    label: Symbol Rate
    dtype: real
    default: '9600'
-   id: modulation
    label: Modulation
    dtype: enum
    default: bpsk
    options: [bpsk, qpsk, fsk]
    option_labels: [BPSK, QPSK, 'FSK, as FM audio']
-   id: frame_bytes
    label: ${ "Frame Bytes (blank = 223 a word)" if frame_bytes is None else 'Frame Bytes' }
    dtype: raw
    hide: ${ 'part' if frame_bytes is None else 'none' }
-   id: generators
    label: Generators
    dtype: string
    default: '171,-133'
-   id: differential
    label: Differential
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
-   id: rs_basis
    label: Reed-Solomon Basis
    dtype: enum
    default: dual
    options: [dual, conventional]
    option_labels: [Dual, Conventional]
-   id: rs_interleaving
    label: Reed-Solomon Words
    dtype: int
    default: '1'
-   id: randomizer
    label: Randomizer
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
-   id: max_offset_hz
    label: Largest Offset (Hz)
    dtype: real
    default: '1600'
    hide: part

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.radio.Ccsds(
            ${symbol_rate},
            ${frame_bytes or None},
            '${modulation}',
            ${generators},
            ${differential},
            '${rs_basis}',
            ${rs_interleaving},
            ${randomizer},
            ${max_offset_hz},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a satellite's signal with the concatenated coding of CCSDS: Reed-Solomon, the marker
    1ACFFC1D and a convolutional code. Give this block's ID to an Air Decoder or an Air Encoder.


    Symbol Rate: of the PSK symbols, or of the code bits in FSK.


    Frame Bytes: the data of all interleaved Reed-Solomon words, without their parity.


    Generators: a minus sign inverts an output. Some satellites send -133,171.


    Differential: the bits are NRZ-M before the convolutional code.


    Largest Offset: how far from the Air Decoder's centre the carrier is looked for.

file_format: 1
