id: turbo_jakes_channel
label: Jakes Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: max_doppler_hz
    label: Max Doppler (Hz)
    dtype: real
    default: '100'
-   id: symbol_rate
    label: Symbol Rate
    dtype: real
    default: '100e3'
-   id: delays_s
    label: Delays (s)
    dtype: raw
    default: '[0]'
-   id: powers_db
    label: ${ 'Powers (dB) (blank = equal)' if powers_db is None else 'Powers (dB)' }
    dtype: raw
    hide: ${ 'part' if powers_db is None else 'none' }
-   id: samples_per_symbol
    label: Samples a Symbol
    dtype: int
    default: '1'
-   id: roll_off
    label: Roll-off
    dtype: real
    default: '0.25'
    hide: part

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.DopplerChannel.jakes(
            ${max_doppler_hz},
            ${symbol_rate},
            (${delays_s}),
            (${powers_db or None}),
            ${samples_per_symbol},
            ${roll_off},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the mobile channel: independent Rayleigh paths that move during a frame, each with
    Jakes' Doppler spectrum. Give this block's ID to a Link; the Channel block then plays it. With
    a single path, connect its gains output to the receiver.


    Delays, Powers: of each path; blank powers are equal.


    Samples a Symbol: 1 is behind the matched filter, 2 in front of it. Several moving taps need
    the MMSE or the EP Equalizer.

file_format: 1
