id: turbo_random_spreading
label: Random Spreading
category: '[Turbo]/Definitions/Spreading and OFDM'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: length
    label: Length
    dtype: int
    default: '4'
-   id: count
    label: Users
    dtype: int
    default: '4'
-   id: power_db
    label: Powers (dB)
    dtype: raw
    options: ['']
    option_labels: ['Equal']
    hide: ${ 'part' if power_db is None else 'none' }
-   id: rates
    label: Rates
    dtype: raw
    options: ['']
    option_labels: ['1 for each user']
    hide: ${ 'part' if rates is None else 'none' }

value: ${ turbo._support.canvas.shown_as(id, turbo.RandomSpreading(length, count, power_db, rates=rates)) }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.RandomSpreading(
            ${length},
            ${count},
            ${'(%s)' % power_db if power_db else None},
            rates=${'(%s)' % rates if rates else None},
        )

documentation: >-
    Defines synchronous DS-CDMA with random long codes. Give this block's ID to a Link, and put a
    CDMA Spreader behind the users' Mappers.


    Length: chips in a symbol. There may be more users than chips.


    Powers: blank for equal ones, or a list of each user's power relative to Es.


    Rates: blank, or a list of how many code words each user sends in a frame. The stream blocks
    then have a port for each word.

file_format: 1
