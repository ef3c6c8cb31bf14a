id: turbo_layout
label: Training
category: '[Turbo]/Definitions/Framing'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: training
    label: Training
    dtype: raw
    default: '16'
-   id: every
    label: After Every
    dtype: raw
    default: '64'
-   id: lead
    label: Also First
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if lead else 'none' }
-   id: rotations
    label: Symbol Scrambler
    dtype: raw
    hide: ${ 'part' if rotations is None else 'none' }
-   id: rotation_steps
    label: Steps a Turn
    dtype: int
    default: '2'
    hide: ${ 'part' if rotations is None else 'none' }
-   id: mapping
    label: Mapping
    dtype: raw
    default: mapping
    hide: part

value: ${ turbo.blocks.grc.value() }

# Python would add up MATLAB's [1 -0.5], so numbers with only spaces between them go on as text.
templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.define(
            'layout',
            training=(${repr(str(training)) if ' ' in training.strip() and set(training) <= set('[]()0123456789.ej+- ') else training or None}),
            every=${every or None},
            lead=${lead},
            rotations=(${repr(str(rotations)) if ' ' in rotations.strip() and set(rotations) <= set('[]()0123456789.ej+- ') else rotations or None}),
            rotation_steps=${rotation_steps},
            mapping=${mapping or None},
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines training symbols among a frame's data, and a scrambler of its data symbols. Give this
    block's ID to a Link, as its Layout.


    Training: one block, as a list of symbols; as bits in quotes, such as '0x1ACF', which the
    Mapping sends; or as a number of seeded QPSK symbols.


    After Every: so many data symbols. A block also follows the last of them, and with Also First
    it opens the frame.


    Symbol Scrambler: factors of size 1 that repeat over the data; or digits in quotes, each of
    which turns a symbol by so many of the Steps a Turn.

file_format: 1
