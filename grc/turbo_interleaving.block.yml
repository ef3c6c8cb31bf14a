id: turbo_interleaving
label: Interleaving
category: '[Turbo]/Definitions/Framing'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

parameters:
-   id: kind
    label: Kind
    dtype: enum
    default: block
    options: [none, block, table, dvbs2]
    option_labels: [None, Block, Table, DVB-S2]
-   id: rows
    label: ${ 'Rows (blank = as many as fill it)' if rows is None else 'Rows' }
    dtype: raw
    hide: ${ 'all' if kind != 'block' else 'part' if rows is None else 'none' }
-   id: columns
    label: Columns
    dtype: raw
    default: '32'
    hide: ${ 'all' if kind != 'block' else 'part' if columns is None else 'none' }
-   id: table
    label: Table
    dtype: raw
    hide: ${ 'none' if kind == 'table' else 'all' }
-   id: path
    label: Or File
    dtype: file_open
    hide: ${ 'none' if kind == 'table' else 'all' }
-   id: mapping
    label: Mapping
    dtype: raw
    hide: ${ 'none' if kind == 'dvbs2' else 'all' }
-   id: code
    label: Code
    dtype: raw
    hide: ${ 'none' if kind == 'dvbs2' else 'all' }
# GRC's C++ generator wants a typed value of every variable; the blocks get this one's tables.
-   id: value
    dtype: int
    default: '0'
    hide: all

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.define(
            'interleaver',
            kind='${kind}',
        % if kind == 'block':
            rows=${rows or None},
            columns=${columns or None},
        % elif kind == 'table':
            table=(${table or None}),
            file=${path},
        % elif kind == 'dvbs2':
            mapping=${mapping or None},
            code=${code or None},
        % endif
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

cpp_templates:
    var_make: ${id} = 0;

documentation: >-
    Defines a link's own interleaver, in place of the random one. Give this block's ID to a Link.


    Block: code bits are written row by row and read column by column. Give the Rows or the
    Columns, and the other follows from the frame; with both, the frame is cut into such blocks.


    Table: output i is input table[i], for the whole frame or for each of its blocks. A file holds
    those indexes alone, or as gr-trellis or AFF3CT write them.


    DVB-S2: that standard's bit interleaver, which depends on the Mapping and on the Code's rate.
    Give the IDs of both.

file_format: 1
