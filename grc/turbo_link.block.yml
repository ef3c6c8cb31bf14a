id: turbo_link
label: Link
category: '[Turbo]/Definitions'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: mapping
    label: Mapping
    dtype: raw
    default: mapping
-   id: inner_code
    label: Inner Code
    dtype: raw
    options: ['']
    option_labels: ['None']
    hide: ${ 'part' if inner_code is None else 'none' }
-   id: spreading
    label: Spreading
    dtype: raw
    options: ['']
    option_labels: ['None']
    hide: ${ 'part' if spreading is None else 'none' }
-   id: ofdm
    label: OFDM
    dtype: raw
    options: ['']
    option_labels: ['None']
    hide: ${ 'part' if ofdm is None else 'none' }
-   id: channel
    label: Channel
    dtype: raw
    options: ['']
    option_labels: ['AWGN']
    hide: ${ 'part' if channel is None else 'none' }
-   id: interleaving
    label: Interleaving
    dtype: raw
    options: ['']
    option_labels: ['Random']
    hide: ${ 'part' if interleaving is None else 'none' }
-   id: scrambler
    label: Scrambler
    dtype: raw
    options: ['']
    option_labels: ['None']
    hide: ${ 'part' if scrambler is None else 'none' }
-   id: layout
    label: Layout
    dtype: raw
    options: ['']
    option_labels: ['No training']
    hide: ${ 'part' if layout is None else 'none' }
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part

value: ${ turbo._support.canvas.shown_as(id, turbo.Link(code, mapping, inner_code, spreading, ofdm, channel or turbo.AwgnChannel(), seed, interleaving, scrambler, layout)) }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.Link(
            ${code},
            ${mapping},
            ${inner_code or None},
            ${spreading or None},
            ${ofdm or None},
            ${channel or 'turbo.AwgnChannel()'},
            ${seed},
            ${interleaving or None},
            ${scrambler or None},
            ${layout or None},
        )

documentation: >-
    Defines all that both ends agree on: code, interleaver, inner code, mapping, spreading and
    OFDM. Every stream block takes its parameters and its frame length from here. They look for
    the ID "link" unless told otherwise.


    Each field takes the ID of a definition block; leave those blank that the link lacks. A frame
    that does not fill its last symbol or block is padded in the interleaver.


    Channel: the model for simulation; blank for noise alone.


    Interleaving, Scrambler, Layout: blank for a random interleaver, no scrambler behind it, and no
    Training.


    Seed: of the interleavers, the spreading codes and the test payload.

file_format: 1
