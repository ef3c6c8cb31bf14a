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
    label: FFT Size
    dtype: raw
    options: ['']
    option_labels: ['5/4 of the carriers']
    hide: ${ 'part' if fft_size is None else 'none' }
-   id: prefix
    label: Cyclic Prefix
    dtype: raw
    options: ['']
    option_labels: ['1/5 of the FFT']
    hide: ${ 'part' if prefix is None else 'none' }

value: ${ turbo._support.canvas.shown_as(id, turbo.Ofdm(carriers, interleave, fft_size, prefix)) }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.Ofdm(
            ${carriers},
            ${interleave},
            ${fft_size or None},
            ${prefix or None},
        )

documentation: >-
    Defines the OFDM modem. Give this block's ID to a Link.


    Carriers: chips in an OFDM symbol. They lie around an unused DC carrier if there is room.


    Frequency Interleaver: permute the chips inside each OFDM symbol.


    FFT Size: blank for a quarter more than the carriers. The spare bins are the guard.


    Cyclic Prefix: in samples; blank for a fifth of the FFT size.

file_format: 1
