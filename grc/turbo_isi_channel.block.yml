id: turbo_isi_channel
label: ISI Channel
category: '[Turbo]/Definitions/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: taps
    label: Taps
    dtype: raw
    default: '[0.407, 0.815, 0.407]'

value: ${ turbo.blocks.grc.value() }

# Python would add up MATLAB's [1 -0.5], so numbers with only spaces between them go on as text.
templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.IsiChannel((${repr(str(taps)) if ' ' in taps.strip() and set(taps) <= set('[]()0123456789.ej+- ') else taps}))
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a fixed channel with intersymbol interference, and noise. Give this block's ID to a
    Link; the Channel block then plays it.


    Taps: real or complex, a symbol apart, and scaled to unit energy. Silence separates the
    frames, so each grows by one sample less than there are taps. Under OFDM the taps are a sample
    apart and give each carrier a gain.

file_format: 1
