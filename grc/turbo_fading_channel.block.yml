id: turbo_fading_channel
label: Fading Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: transmit
    label: Transmit Antennas
    dtype: int
    default: '4'
-   id: receive
    label: Receive Antennas
    dtype: int
    default: '4'
-   id: held
    label: ${ 'Block (blank = 1 use; taps a frame)' if not held else 'Block' }
    dtype: string
    hide: ${ 'none' if held else 'part' }
-   id: k_factor
    label: Rice Factor
    dtype: real
    default: '0'
    hide: ${ 'none' if k_factor else 'part' }
-   id: powers_db
    label: Taps (dB)
    dtype: raw
    default: '0'
    hide: ${ 'none' if powers_db else 'part' }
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
-   id: per_user
    label: Gains for Each User
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if per_user else 'part' }

value: ${ turbo.blocks.grc.value() }

# Python would add up MATLAB's [1 -0.5], so numbers with only spaces between them go on as text.
templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.FadingChannel(
            ${transmit},
            ${receive},
            ${held} or None,
            ${k_factor},
            (${repr(str(powers_db)) if ' ' in powers_db.strip() and set(powers_db) <= set('[]()0123456789.ej+- ') else powers_db}),
            ${transmit_correlation},
            ${receive_correlation},
            ${per_user},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines MIMO, block fading and Rice fading: complex Gaussian gains between up to 64 antennas at
    each end, and noise. Give this block's ID to a Link. MIMO Channel then plays it with a stream
    for each antenna, and Channel with all of them in one stream. With one antenna at each end, use
    Channel and connect its gains to the receiver.


    Block: the channel uses for which gains are held, or the word frame. Taps under OFDM are held
    for so many OFDM symbols. Blank makes a flat channel new for every use, and taps for every
    frame.


    Rice Factor: the steady power over the fading power, not in dB; 0 is Rayleigh fading.


    Taps: a list of their mean powers, a use apart.


    Correlation: r, where antennas i and j have r^|i - j|.


    Gains for Each User: every user of the link's spreading is a transmit antenna. Set Transmit
    Antennas to 1.

file_format: 1
