id: turbo_trellis_equalizer
label: Trellis Equalizer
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
    var_make: self.${id} = ${id} = turbo.TrellisEqualizer('${metric}')
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines the exact equalizer: the BCJR algorithm on the channel's trellis, which has
    points^(taps - 1) states, at most 4096. Give this block's ID to an Iterative Receiver or a
    Detector Pass.

file_format: 1
