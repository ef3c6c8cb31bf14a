id: turbo_mimo_channel
label: MIMO Channel
category: '[Turbo]/Channel'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: transmit
    label: Transmit Antennas
    dtype: int
    default: '4'
-   id: receive
    label: Receive Antennas
    dtype: int
    default: '4'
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
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: tx
    dtype: complex
    multiplicity: ${ transmit }

outputs:
-   label: rx
    dtype: complex
    multiplicity: ${ receive }

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.mimo_channel(${link}, ${per}=${snr_db}, seed=${seed})
    callbacks:
    - set_link(${link})
    - set_seed(${seed})
    - set_${per}(${snr_db})

documentation: >-
    Plays the link's Fading or TDL Channel and adds noise. It writes the noise variance and all gains
    into each frame's tag, where the receiver finds them. Under OFDM it works carrier by carrier.


    In: a stream for each transmit antenna, from To Antennas.


    Out: a stream for each receive antenna, for From Antennas.


    Antennas: the numbers of ports; they must equal the link's.


    SNR: per information bit or per symbol, of what all antennas receive together. It may change
    while the flowgraph runs.


    Seed: of the noise and the fading.

file_format: 1
