id: turbo_map_demapper
label: MAP Demapper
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
    Defines the optimum demapper with priors, for a channel without memory. With feedback it makes
    BICM-ID. Behind several antennas it is the optimum MIMO detector, for up to 16 bits at once.
    Give this block's ID to an Iterative Receiver or a Detector Pass.

file_format: 1
