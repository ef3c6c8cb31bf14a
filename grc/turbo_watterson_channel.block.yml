id: turbo_watterson_channel
label: Watterson Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: profile
    label: Profile
    dtype: enum
    default: mid-disturbed
    options: [low-quiet, low-moderate, low-disturbed, mid-quiet, mid-moderate, mid-disturbed, mid-disturbed-nvis, high-quiet, high-moderate, high-disturbed, '']
    option_labels: ['Low latitudes, quiet', 'Low latitudes, moderate', 'Low latitudes, disturbed', 'Mid latitudes, quiet', 'Mid latitudes, moderate', 'Mid latitudes, disturbed', 'Mid latitudes, disturbed NVIS', 'High latitudes, quiet', 'High latitudes, moderate', 'High latitudes, disturbed', By numbers]
-   id: delays_s
    label: Delays (s)
    dtype: raw
    default: '[0, 2e-3]'
    hide: ${ 'none' if not profile else 'all' }
-   id: spread_hz
    label: Spread (Hz)
    dtype: real
    default: '1'
    hide: ${ 'none' if not profile else 'all' }
-   id: powers_db
    label: ${ 'Powers (dB) (blank = equal)' if powers_db is None else 'Powers (dB)' }
    dtype: raw
    hide: ${ 'part' if powers_db is None else 'none' }
-   id: symbol_rate
    label: Symbol Rate
    dtype: real
    default: '2400'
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
        self.${id} = ${id} = turbo.DopplerChannel.watterson(
            ${ '%r, None, None' % str(profile) if profile else 'None, (%s), %s' % (delays_s, spread_hz) },
            (${powers_db or None}),
            ${symbol_rate},
            ${samples_per_symbol},
            ${roll_off},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the HF channel: independent Rayleigh paths that move during a frame, each with a
    Gaussian Doppler spectrum. Give this block's ID to a Link; the Channel block then plays it, and
    puts the true response in each frame's tag.


    Profile: of ITU-R F.1487, with two equal paths; or by Delays and Spread, which is two standard
    deviations.


    Powers: of each path; blank for equal ones.


    Samples a Symbol: 1 is behind the matched filter, 2 in front of it. Moving taps need the MMSE
    or the EP Equalizer.

file_format: 1
