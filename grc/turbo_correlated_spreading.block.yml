id: turbo_correlated_spreading
label: Correlated Spreading
category: '[Turbo]/Definitions/Spreading and OFDM'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: count
    label: Users
    dtype: int
    default: '4'
-   id: correlation
    label: Correlation
    dtype: real
    default: '0.7'
-   id: power_db
    label: ${ 'Powers (dB) (blank = equal)' if power_db is None else 'Powers (dB)' }
    dtype: raw
    hide: ${ 'part' if power_db is None else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.CorrelatedSpreading(
            ${count},
            ${correlation},
            ${'(%s)' % power_db if power_db else None},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines synchronous CDMA with short codes, of which any two have the same correlation. A code
    has as many chips as there are users. Give this block's ID to a Link.


    Powers: blank for equal ones, or a list of each user's power relative to Es.

file_format: 1
