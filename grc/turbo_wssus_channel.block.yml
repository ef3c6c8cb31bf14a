id: turbo_wssus_channel
label: WSSUS Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: max_delay_s
    label: Max Delay (s)
    dtype: real
    default: '20e-6'
-   id: max_doppler_hz
    label: Max Doppler (Hz)
    dtype: real
    default: '100'
-   id: carrier_spacing_hz
    label: Carrier Spacing (Hz)
    dtype: real
    default: '4e3'
-   id: symbol_time_s
    label: Symbol Time (s)
    dtype: real
    default: '300e-6'
    hide: part
-   id: paths
    label: Paths
    dtype: int
    default: '100'
    hide: part

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.WssusChannel(
            ${max_delay_s},
            ${max_doppler_hz},
            ${carrier_spacing_hz},
            ${symbol_time_s},
            ${paths},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines multipath fading with Jakes' Doppler spectrum and exponential delays, for a link with
    OFDM. Every frame draws new paths. Give this block's ID to a Link; the Channel block then
    plays it. Connect its gains output to the receiver.


    Max Delay: where the delay profile has fallen by 30 dB.


    Carrier Spacing: times the FFT size, it is the modem's sample rate.


    Symbol Time: of an OFDM symbol with its prefix. It sets how far the channel moves from one
    symbol to the next, in the time domain too.

file_format: 1
