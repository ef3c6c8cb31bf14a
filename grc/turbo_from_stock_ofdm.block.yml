id: turbo_from_stock_ofdm
label: From Stock OFDM
category: '[Turbo]/Stock Blocks'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: occupied_carriers
    label: Occupied Carriers
    dtype: raw
    default: '[[k for k in range(-26, 27) if abs(k) not in (0, 7, 21)]]'
-   id: equalized
    label: Equalized
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']

inputs:
-   label: in
    dtype: complex

outputs:
-   label: samples
    dtype: complex
-   label: gains
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.from_stock_ofdm(${link}, (${occupied_carriers}), ${equalized})
    callbacks:
    - set_link(${link})
    - set_occupied_carriers((${occupied_carriers}))
    - set_equalized(${equalized})

documentation: >-
    Gives an Iterative Receiver the channel estimate that the stock OFDM Channel Estimation puts in
    its tag, so that weak carriers count for less. It also follows the phase from symbol to symbol,
    and finds the noise variance.


    In: packets from an OFDM Serializer, each one frame of the link. Shorter ones are dropped.


    Out: the frames, and each symbol's gain. Connect both to the Iterative Receiver.


    Occupied Carriers: the same as the Serializer's.


    Equalized: the packets have passed an OFDM Frame Equalizer that propagates its channel state. It
    must use the static equalizer, since the simple DFE gives hard decisions.

file_format: 1
