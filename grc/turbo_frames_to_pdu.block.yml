id: turbo_frames_to_pdu
label: Frames to PDU
category: '[Turbo]/Radio'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: streams
    label: Users
    dtype: int
    default: '1'
    hide: ${ 'part' if streams == 1 else 'none' }

inputs:
-   label: bits
    dtype: byte
    multiplicity: ${ streams }

outputs:
-   id: pdus
    domain: message
    optional: true
-   id: failures
    domain: message
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.frames_to_pdu(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Gives back the packets of PDU to Frames, or of gr-turbo send. A frame whose CRC fails is counted
    and left out, and so is a split packet that lacks a part.


    In: a stream of decided bits for each user, from Iterative Receiver.


    Out: PDUs of bytes. Their metadata has the frame's index, so that a gap shows a lost packet, and
    last, transfer, noise_var, frequency_offset, clock_ppm and passes.


    Users: the number of ports; it must equal the link's.


    failures: a dictionary for each frame whose CRC fails: index, frames and frames_bad.

file_format: 1
