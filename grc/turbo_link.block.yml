id: turbo_link
label: Link
category: '[Turbo]/Definitions'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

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
    hide: ${ 'part' if inner_code is None else 'none' }
-   id: spreading
    label: Spreading
    dtype: raw
    hide: ${ 'part' if spreading is None else 'none' }
-   id: ofdm
    label: OFDM
    dtype: raw
    hide: ${ 'part' if ofdm is None else 'none' }
-   id: channel
    label: ${ 'Channel (blank = AWGN)' if channel is None else 'Channel' }
    dtype: raw
    hide: ${ 'part' if channel is None else 'none' }
-   id: interleaving
    label: ${ 'Interleaving (blank = Random)' if interleaving is None else 'Interleaving' }
    dtype: raw
    hide: ${ 'part' if interleaving is None else 'none' }
-   id: scrambler
    label: Scrambler
    dtype: raw
    hide: ${ 'part' if scrambler is None else 'none' }
-   id: layout
    label: ${ 'Layout (blank = no training)' if layout is None else 'Layout' }
    dtype: raw
    hide: ${ 'part' if layout is None else 'none' }
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part
# GRC's C++ generator wants a typed value of every variable; the blocks get this one's tables.
-   id: value
    dtype: int
    default: '0'
    hide: all

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.Link(
            ${code},
            ${"turbo.define('mapping', name=%s)" % mapping if isinstance(mapping(), str) else mapping},
            ${inner_code or None},
            ${spreading or None},
            ${ofdm or None},
            ${"turbo.define('channel', kind=%s)" % channel if isinstance(channel(), str) else channel or 'turbo.AwgnChannel()'},
            ${seed},
            ${interleaving or None},
            ${scrambler or None},
            ${layout or None},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

cpp_templates:
    var_make: ${id} = 0;

documentation: >-
    Defines all that both ends agree on: code, interleaver, inner code, mapping, spreading and
    OFDM. Every stream block takes its parameters and its frame length from here. They look for
    the ID "link" unless told otherwise.


    Each field takes the ID of a definition block; leave those blank that the link lacks. A frame
    that does not fill its last symbol or block is padded in the interleaver.


    Mapping: a Mapping block's ID, or a name in quotes, such as '16qam'.


    Channel: the model for simulation; blank for noise alone.


    Interleaving, Scrambler, Layout: blank for a random interleaver, no scrambler behind it, and no
    Training.


    Seed: of the interleavers, the spreading codes and the test payload.

file_format: 1
