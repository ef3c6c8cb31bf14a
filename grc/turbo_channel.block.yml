id: turbo_channel
label: Channel
category: '[Turbo]/Channel'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: per
    label: SNR As
    dtype: enum
    default: ebn0_db
    options: [ebn0_db, esn0_db]
    option_labels: [Eb/N0, Es/N0]
    hide: part
-   id: snr_db
    label: ${ 'Eb/N0 (dB)' if per == 'ebn0_db' else 'Es/N0 (dB)' }
    dtype: real
    default: '5'
-   id: time_domain
    label: Time Domain
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if time_domain else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: transmission
    label: Transmission
    dtype: int
    default: '0'
    hide: ${ 'none' if transmission else 'part' }

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex
-   label: gains
    dtype: complex
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.channel(
            ${link},
            ${per}=${snr_db},
            time_domain=${time_domain},
            seed=${seed},
            transmission=${transmission},
        )
    callbacks:
    - set_link(${link})
    - set_seed(${seed})
    - set_transmission(${transmission})
    - set_${per}(${snr_db})

documentation: >-
    Plays the link's channel and adds noise. Several antennas take turns in its streams; MIMO
    Channel has one for each. It writes the noise variance and any taps into each frame's tag, where
    the receiver finds them.


    In: chips, or in the time domain, the OFDM-CDM Modulator's samples.


    Out: the received frames; and optionally each chip's true gain, which a receiver needs on a
    fading channel.


    SNR: per information bit or per symbol, not counting prefixes and guard carriers. It may change
    while the flowgraph runs.


    Seed: of the noise and the fading.


    Transmission: 0, or the number of one of a link file's retransmissions.

file_format: 1
