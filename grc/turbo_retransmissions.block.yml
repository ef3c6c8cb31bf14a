id: turbo_retransmissions
label: Retransmissions
category: '[Turbo]/Definitions'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
-   id: redundancy_versions
    label: Redundancy Versions
    dtype: string
-   id: mappings
    label: Mappings
    dtype: string
-   id: detector
    label: Detector
    dtype: raw
    hide: ${ 'part' if detector is None else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.with_retransmissions(
            ${link}, ${redundancy_versions}, ${mappings}, ${detector or None}
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a link whose frames are sent several times, and decoded together. Give this block's ID,
    in place of the link's, to a Transmitter and a Channel for each transmission, and to the
    Iterative Receiver. Their Transmission fields count from 0.


    Redundancy Versions: for an NR code, one for each retransmission, such as 2, 3, 1.


    Mappings: the name of one for each retransmission, or of one for all versions. Blank keeps the
    link's.


    Detector: a detector block's ID. Blank takes the link file's, or else MAP, or MMSE behind echoes.

file_format: 1
