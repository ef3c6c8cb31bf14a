id: turbo_ofdm
label: OFDM
category: '[Turbo]/Definitions/Spreading and OFDM'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: carriers
    label: Carriers
    dtype: int
    default: '1024'
-   id: interleave
    label: Frequency Interleaver
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: fft_size
    label: ${ 'FFT Size (blank = 5/4 of the carriers)' if fft_size is None else 'FFT Size' }
    dtype: raw
    hide: ${ 'part' if fft_size is None else 'none' }
-   id: prefix
    label: ${ 'Cyclic Prefix (blank = 1/5 of the FFT)' if prefix is None else 'Cyclic Prefix' }
    dtype: raw
    hide: ${ 'part' if prefix is None else 'none' }
-   id: every_symbol
    label: ${ 'Pilots Every Symbol' if every_symbol else 'Pilots Every Symbol (0 = no pilots)' }
    dtype: int
    default: '0'
    hide: ${ 'none' if every_symbol else 'part' }
-   id: every_carrier
    label: Pilots Every Carrier
    dtype: int
    default: '2'
    hide: ${ 'none' if every_symbol else 'all' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.Ofdm(
            ${carriers},
            ${interleave},
            ${fft_size or None},
            ${prefix or None},
            pilots=turbo.Pilots(${every_symbol}, ${every_carrier}) if ${every_symbol} else None,
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the OFDM modem. Give this block's ID to a Link.


    Carriers: chips in an OFDM symbol. They lie around an unused DC carrier if there is room.


    Frequency Interleaver: permute the chips inside each OFDM symbol.


    FFT Size: blank for a quarter more than the carriers. The spare bins are the guard.


    Cyclic Prefix: in samples; blank for a fifth of the FFT size.


    Pilots: on every so many carriers of every so many OFDM symbols, for a Channel Estimator. The
    Transmitter or a Training Inserter puts them in.

file_format: 1
