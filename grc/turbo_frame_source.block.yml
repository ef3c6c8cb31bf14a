id: turbo_frame_source
label: Frame Source
category: '[Turbo]/Transmitter'
flags: [python, throttle]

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
-   id: frames
    label: Frames
    dtype: int
    default: '0'
    hide: ${ 'none' if frames else 'part' }
-   id: frame_rate
    label: Frames per Second
    dtype: real
    default: '0'
    hide: ${ 'none' if frame_rate else 'part' }

outputs:
-   label: bits
    dtype: byte
    multiplicity: ${ streams }

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.frame_source(${link}, ${frames}, ${frame_rate})
    callbacks:
    - set_link(${link})
    - set_frames(${frames})
    - set_frame_rate(${frame_rate})

documentation: >-
    Makes random test bits, new in each frame. Error Rate and EXIT Probe derive the same bits from
    a frame's index, so they need no wire from here.


    Out: a stream of bits for each user, one bit a byte.


    Users: the number of ports; it must equal the link's.


    Frames: end after so many; 0 never ends.


    Frames per Second: the most that it makes, in place of a Throttle; 0 is as fast as they are
    taken.

file_format: 1
