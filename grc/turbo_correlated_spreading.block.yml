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
    label: Powers (dB)
    dtype: raw
    options: ['']
    option_labels: ['Equal']
    hide: ${ 'part' if power_db is None else 'none' }

value: ${ turbo._support.canvas.shown_as(id, turbo.CorrelatedSpreading(count, correlation, power_db)) }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.CorrelatedSpreading(
            ${count},
            ${correlation},
            ${'(%s)' % power_db if power_db else None},
        )

documentation: >-
    Defines synchronous CDMA with short codes, of which any two have the same correlation. A code
    has as many chips as there are users. Give this block's ID to a Link.


    Powers: blank for equal ones, or a list of each user's power relative to Es.

file_format: 1
