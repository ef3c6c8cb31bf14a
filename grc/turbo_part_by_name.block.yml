id: turbo_part_by_name
label: Part by Name
category: '[Turbo]/Definitions'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: section
    label: Part
    dtype: enum
    default: detector
    options: [code, channel, detector, estimator, format, interleaver, outer_code, spreading]
    option_labels: [Code, Channel, Detector, Estimator, Air format, Interleaving, Outer code, Spreading]
-   id: kind
    label: Name
    dtype: string
    default: mmse
-   id: arguments
    label: Arguments
    dtype: raw
    default: '{}'
    hide: ${ 'none' if arguments else 'part' }
-   id: plugin
    label: Plugin
    dtype: file_open
    hide: ${ 'none' if plugin else 'part' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.part_by_name('${section}', ${kind}, ${arguments or None}, ${plugin})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines any part that has a name in link files: built in, offered by an installed package, or
    registered by a Python file of your own. Use its ID wherever such a part goes.


    Arguments: its keys, as a dictionary. A code needs its size too: dict(info_bits=1000).
    So does an outer code, which a Link takes as turbo.ConcatenatedCode(code, ID).


    Plugin: the file that calls turbo.register. It may import its neighbours.

file_format: 1
