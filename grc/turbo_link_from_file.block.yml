id: turbo_link_from_file
label: Link from File
category: '[Turbo]/Definitions'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

parameters:
-   id: path
    label: Preset/File
    dtype: file_open
    default: turbo-equalizer
-   id: changes
    label: Changes
    dtype: raw
    default: '[]'
    hide: ${ 'none' if changes else 'part' }
-   id: plugin
    label: Plugin
    dtype: file_open
    hide: ${ 'none' if plugin else 'part' }
# GRC's C++ generator wants a typed value of every variable; the blocks get this one's tables.
-   id: value
    dtype: int
    default: '0'
    hide: all

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.load(${path}, (${changes}), ${plugin})
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

cpp_templates:
    var_make: ${id} = 0;

documentation: >-
    Reads a link file, or a preset that "gr-turbo links" lists. Use its ID wherever a Link's would
    go. It also brings the file's detector and schedule to the Iterative Receiver. Give a file by
    its full path, since GRC runs a flowgraph in the flowgraph's own folder.


    Changes: a list of entries to change, such as ["detector.kind=trellis", "info_bits=1000"].


    Plugin: a Python file of your own that registers parts which the link file names.

file_format: 1
