id: turbo_tdl_channel
label: TDL Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: profile
    label: Profile
    dtype: enum
    default: tdl-c
    options: [tdl-a, tdl-b, tdl-c, tdl-d, tdl-e, '']
    option_labels: [TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, Own Paths]
-   id: delay_spread_s
    label: Delay Spread (s)
    dtype: real
    default: '300e-9'
    hide: ${ 'none' if profile else 'all' }
-   id: delays_s
    label: Delays (s)
    dtype: raw
    default: '[0]'
    hide: ${ 'all' if profile else 'none' }
-   id: powers_db
    label: ${ 'Powers (dB) (blank = equal)' if powers_db is None else 'Powers (dB)' }
    dtype: raw
    hide: ${ 'all' if profile else 'part' if powers_db is None else 'none' }
-   id: max_doppler_hz
    label: Max Doppler (Hz)
    dtype: real
    default: '100'
-   id: carrier_spacing_hz
    label: Carrier Spacing (Hz)
    dtype: real
    default: '30e3'
    hide: ${ 'none' if symbol_rate is None else 'all' }
-   id: symbol_rate
    label: ${ 'Symbol Rate (blank = OFDM)' if symbol_rate is None else 'Symbol Rate' }
    dtype: raw
    hide: ${ 'part' if symbol_rate is None else 'none' }
-   id: transmit
    label: Transmit Antennas
    dtype: int
    default: '1'
    hide: ${ 'part' if transmit == 1 else 'none' }
-   id: receive
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: ${ 'part' if receive == 1 else 'none' }
-   id: transmit_correlation
    label: Transmit Correlation
    dtype: real
    default: '0'
    hide: ${ 'none' if transmit_correlation else 'part' }
-   id: receive_correlation
    label: Receive Correlation
    dtype: real
    default: '0'
    hide: ${ 'none' if receive_correlation else 'part' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.TdlChannel(
            ${repr(str(profile)) if profile else None},
            ${delay_spread_s},
            ${max_doppler_hz},
            ${carrier_spacing_hz},
            ${transmit},
            ${receive},
            ${transmit_correlation},
            ${receive_correlation},
            (${None if profile else delays_s}),
            (${None if profile else powers_db or None}),
            ${symbol_rate or None},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a tapped delay line of 3GPP TR 38.901: Rayleigh paths with Jakes' Doppler spectrum,
    between up to 64 antennas at each end. Every frame draws new paths. Give this block's ID to a
    Link. Channel then plays it, or MIMO Channel with a stream for each antenna.


    Profile: TDL-D and TDL-E have a line of sight. Own Paths takes lists of delays and powers.


    Delay Spread: the root mean square of the delays.


    Carrier Spacing: under OFDM. Times the FFT size, it is the modem's sample rate.


    Symbol Rate: for a link without OFDM, which then needs the MMSE or the EP Equalizer.


    Correlation: r, where antennas i and j have r^|i - j|.

file_format: 1
