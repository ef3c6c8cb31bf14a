id: turbo_air_format
label: Air Format
category: '[Turbo]/Definitions/Framing'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: kind
    label: Format
    dtype: enum
    default: hfdl
    options: [hfdl, mil-110a, ao-40]
    option_labels: [HFDL, MIL-STD-188-110A, AO-40 FEC]

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.define('format', kind='${kind}')
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a standard's signal. Give this block's ID to an Air Decoder or an Air Encoder.


    HFDL is the short-wave data link of airliners, with its carrier at 1440 Hz in audio.
    MIL-STD-188-110A is the serial-tone modem of 75 to 4800 bit/s, at 1800 Hz. AO-40 FEC is the
    telemetry of AO-73 and other satellites, at 1500 Hz. CCSDS Format is a block of its own.

file_format: 1
