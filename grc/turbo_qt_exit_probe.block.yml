id: turbo_qt_exit_probe
label: QT GUI EXIT Probe
category: '[Turbo]/Sinks'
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
    hide: ${ 'all' if passes else 'part' if streams == 1 else 'none' }
-   id: reference
    label: Reference
    dtype: enum
    default: payload
    options: [payload, stream, none]
    option_labels: [Frame Source, Input, None (blind)]
-   id: passes
    label: Unrolled Passes
    dtype: int
    default: '0'
    hide: ${ 'none' if passes else 'part' }
-   id: detector
    label: ${ "Detector (blank = MAP, or link file's)" if detector is None else 'Detector' }
    dtype: raw
    hide: ${ 'part' if passes else 'all' }
-   id: user
    label: User
    dtype: int
    default: '0'
    hide: ${ 'part' if passes else 'all' }
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   label: in
    dtype: ${ 'float' if passes else 'byte' }
    multiplicity: ${ 2 * passes or streams }
-   label: sent
    dtype: byte
    multiplicity: ${ 1 if passes else streams }
    hide: ${ reference != 'stream' }

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        <% win = 'self._%s_win' % id %>\
        turbo.qt_exit_probe(
            ${link},
            '${reference}',
            ${passes},
            ${detector or None},
            ${user},
        )
        ${win} = self.${id}.widget()
        ${gui_hint() % win}
    callbacks:
    - set_link(${link})
    - set_detector(${detector or None})
    - set_user(${user})

documentation: >-
    Draws a live EXIT chart: the curves of detector and decoder, and the trajectory that the
    frames really take. The detector's curve is simulated on the link's channel at the frames'
    noise variance, so it follows an SNR slider. Measuring and drawing never hold up the stream.


    In: the Iterative Receiver's bits, whose tags bring its soft values; and if the Reference is
    an input, each user's sent bits.


    Unrolled Passes: above 0, the inputs are instead soft values in the code's order, two for each
    pass: what enters the decoder, then the decoder's code output. A reference input then takes
    the code bits.


    Users: the number of ports; it must equal the link's.


    Reference: the Frame Source's bits are derived from each frame's index. With none, the
    estimate is blind: right for MAP detectors, too high for overconfident ones.


    Detector, User: of an unrolled chain, for its curves and its reference.

file_format: 1
