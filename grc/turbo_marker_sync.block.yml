id: turbo_marker_sync
label: Marker Sync
category: '[Turbo]/Stock Blocks'
flags: [python]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: float
    options: [float, complex]
    option_labels: [Float, Complex]
    hide: part
-   id: link
    label: ${ 'Link or Code' if type == 'float' else 'Link' }
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: marker
    label: Marker
    dtype: raw
    default: "'0x1ACFFC1D'"

inputs:
-   label: in
    dtype: ${ type }

outputs:
-   label: out
    dtype: ${ type }
-   id: failures
    domain: message
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

# Python would make a number of 0x1ACFFC1D, and lose its leading zeros, so it goes on as text.
templates:
    imports: from gnuradio import turbo
    make: turbo.marker_sync(${link}, (${repr(str(marker)) if str(marker)[:2] in ('0x', '0b') else marker}), '${type}')
    callbacks:
    - set_link(${link})
    - set_marker((${marker}))

documentation: >-
    Joins stock synchronisers, such as Symbol Sync and a Costas Loop, to a Decoder or an Iterative
    Receiver. In a stream where each frame follows a marker, it finds the frames, their sign or
    rotation and their noise variance, and finds them again after a slip or a gap.


    In: one symbol an item, at any level: real ones for BPSK, or complex ones of the link's mapping.


    Out: whole frames without their marker: soft values for a Decoder, or symbols for an Iterative
    Receiver. Their index counts the missed frames too.


    Marker: its bits in hex or binary, such as CCSDS's 0x1ACFFC1D; or a list of its symbols.


    failures: a dictionary for each frame that did not come where it was due: index, position,
    frames and slips.

file_format: 1
