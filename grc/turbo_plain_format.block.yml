id: turbo_plain_format
label: Plain Format
category: '[Turbo]/Definitions/Framing'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
-   id: preamble
    label: Preamble
    dtype: raw
    default: '128'
-   id: samples_per_symbol
    label: Samples a Symbol
    dtype: real
    default: '4'
-   id: roll_off
    label: Roll-off
    dtype: real
    default: '0.35'
-   id: reach
    label: Echoes Within
    dtype: int
    default: '8'
    hide: part
-   id: max_offset
    label: Largest Offset
    dtype: real
    default: '0.02'
    hide: part
-   id: continuous
    label: Continuous
    dtype: bool
    default: 'False'
    hide: ${ 'none' if continuous else 'part' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.radio.PlainFormat(
            turbo.link_of(${link}),
            (${preamble}),
            ${samples_per_symbol},
            ${roll_off},
            reach=${reach},
            max_offset=${max_offset},
            continuous=${continuous},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a signal whose bursts are a preamble and one frame of a link, on root-raised-cosine
    pulses. Give this block's ID to an Air Decoder or an Air Encoder. The link should have Training
    and a CRC.


    Preamble: a list of at least 32 symbols; bits in quotes, which the link's mapping sends; or a
    number of seeded QPSK symbols.


    Echoes Within: so many symbols before and after the strongest path.


    Largest Offset: of the carrier, as a share of the symbol rate.


    Continuous: the frames follow each other without a gap, with the preamble as their marker.

file_format: 1
