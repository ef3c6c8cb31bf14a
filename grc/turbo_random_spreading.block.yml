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
    label: ${ 'Powers (dB) (blank = equal)' if power_db is None else 'Powers (dB)' }
    dtype: raw
    hide: ${ 'part' if power_db is None else 'none' }
-   id: rates
    label: ${ 'Rates (blank = 1 for each user)' if rates is None else 'Rates' }
    dtype: raw
    hide: ${ 'part' if rates is None else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.RandomSpreading(
            ${length},
            ${count},
            ${'(%s)' % power_db if power_db else None},
            rates=${'(%s)' % rates if rates else None},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines synchronous DS-CDMA with random long codes. Give this block's ID to a Link, and put a
    CDMA Spreader behind the users' Mappers.


    Length: chips in a symbol. There may be more users than chips.


    Powers: blank for equal ones, or a list of each user's power relative to Es.


    Rates: blank, or a list of how many code words each user sends in a frame. The stream blocks
    then have a port for each word.

file_format: 1
