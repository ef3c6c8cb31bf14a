id: turbo_mapsse
label: MAPSSE
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: metric
    label: Metric
    dtype: enum
    default: exact
    options: [exact, max-log]
    option_labels: [Exact, Max-log]
    hide: ${ 'part' if metric == 'exact' else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.MapDetector('${metric}')
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the MAP symbol-by-symbol estimator of Sanzi et al., which detects each block of
    Walsh-spread symbols jointly. A block may hold up to 16 bits; beyond that, use S-PIC. Give
    this block's ID to an Iterative Receiver or a Detector Pass.

file_format: 1
