id: turbo_error_rate
label: Error Rate
category: '[Turbo]/Sinks'
flags: [python]

parameters:
-   id: link
    label: Link or Code
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: streams
    label: Users
    dtype: int
    default: '1'
    hide: ${ 'part' if streams == 1 else 'none' }
-   id: reference
    label: Reference
    dtype: enum
    default: payload
    options: [payload, stream]
    option_labels: [Frame Source, Input]
-   id: report
    label: Print Result
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part

inputs:
-   label: bits
    dtype: byte
    multiplicity: ${ streams }
-   label: sent
    dtype: byte
    multiplicity: ${ streams }
    hide: ${ reference != 'stream' }

outputs:
-   id: counts
    domain: message
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.error_rate(${link}, '${reference}', ${report})
    callbacks:
    - set_link(${link})

documentation: >-
    Counts bit and frame errors: overall, for each user and, behind an Iterative Receiver, after
    each pass. In Python, its "counts" holds them.


    In: a stream of decided bits for each user; and if the Reference is an input, their sent bits.


    Users: the number of ports; it must equal the link's.


    Reference: the Frame Source's bits are derived from each frame's index, so frames may be
    missing. For other bits choose Input, and if a stock block feeds it as well as the chain, set
    that block's Min Output Buffer to two frames.


    Print Result: when the flowgraph ends.


    counts: a dictionary of frames, frames_bad, frames_missing, bits, errors, ber, fer and
    mean_passes, whenever frames have come.

file_format: 1
