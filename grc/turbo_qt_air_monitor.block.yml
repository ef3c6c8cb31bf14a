id: turbo_qt_air_monitor
label: QT GUI Air Monitor
category: '[Turbo]/Sinks'
flags: [python]

parameters:
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: frames
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        <% win = 'self._%s_win' % id %>\
        turbo.qt_air_monitor()
        ${win} = self.${id}.widget()
        ${gui_hint() % win}

documentation: >-
    Shows what an Air Decoder hears. Connect both of its outputs.


    On the left is the latest frame's channel: the power at each delay, through the frame. On the
    right is its EXIT chart, measured on that very frame with the decoded bits as the reference. If
    it could not be decoded, the trajectory is a blind estimate. The messages are listed below.

file_format: 1
