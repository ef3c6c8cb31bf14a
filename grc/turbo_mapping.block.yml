id: turbo_mapping
label: Mapping
category: '[Turbo]/Definitions'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

parameters:
-   id: listed
    label: Choose
    dtype: enum
    default: ''
    options: ['', bpsk, 4ask-gray, 4ask-natural, 4ask-antigray, 4qam-gray, 4qam-antigray, 8qam-m1, 8qam-m2, 8psk-gray, 16psk-gray, 16qam-gray, 16qam-msp, 64qam-gray, 256qam-gray, 16qam-nr, 64qam-nr, 256qam-nr, 1024qam-nr, 8psk-sp, 8psk-ssp, 16psk-sp, 16qam-sp, 64qam-sp, 8psk-dvbs2, 16apsk-2/3, 16apsk-3/4, 16apsk-4/5, 16apsk-5/6, 16apsk-8/9, 16apsk-9/10, 32apsk-3/4, 32apsk-4/5, 32apsk-5/6, 32apsk-8/9, 32apsk-9/10]
    option_labels: [By the Name below]
    hide: ${ 'all' if points is not None else 'none' if listed else 'part' }
-   id: table
    label: Name
    dtype: string
    default: '4qam-gray'
    hide: ${ 'none' if points is None and not listed else 'all' }
-   id: points
    label: ${ 'Points (blank = those of the Name)' if points is None else 'Points' }
    dtype: raw
    hide: ${ 'part' if points is None else 'none' }
-   id: point_of_label
    label: ${ 'Point of Label (blank = one point each)' if not point_of_label else 'Point of Label' }
    dtype: string
    hide: ${ 'none' if point_of_label else 'part' }
-   id: gray_fraction
    label: Gray Fraction
    dtype: real
    default: '0'
    hide: ${ 'none' if gray_fraction else 'part' }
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
            'mapping',
            name=${None if points else repr(str(listed)) if listed else table},
            points=${'(%s)' % points if points else None},
            point_of_label=${point_of_label},
            gray_fraction=${gray_fraction},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

cpp_templates:
    var_make: ${id} = 0;

documentation: >-
    Defines which point each label of bits is sent as. Points are scaled to unit energy, and a
    label's first bit is its highest. Give this block's ID to a Link, or straight to a Mapper and
    a Soft Demapper.


    Choose, Name: take one from the menu, or type it. Several, as in 16qam-gray,16qam-msp, alternate from symbol to
    symbol: a hybrid mapping. SP is set partitioning, SSP semi and MSP modified set partitioning.
    The APSKs are DVB-S2's, with the radii for the code rate in their name.


    Points: instead of a name, the points of label 0, 1, 2, ..., or a Constellation Object's ID.


    Point of Label: for extended mapping, a digit for each label that picks among the points, such
    as 01323201.


    Gray Fraction: for modulation doping, the share of the symbols that is Gray 4-QAM.

file_format: 1
