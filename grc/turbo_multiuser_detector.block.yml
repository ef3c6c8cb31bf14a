id: turbo_multiuser_detector
label: Multiuser Detector
category: '[Turbo]/Definitions/Detectors'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: kind
    label: Kind
    dtype: enum
    default: map
    options: [map, pic]
    option_labels: [Optimum, PIC]
-   id: scale
    label: Scale
    dtype: enum
    default: adaptive
    options: [adaptive, fixed]
    option_labels: [Adaptive, Fixed]
    hide: ${ 'none' if kind == 'pic' else 'all' }
-   id: metric
    label: Metric
    dtype: enum
    default: exact
    options: [exact, max-log]
    option_labels: [Exact, Max-log]
    hide: ${ 'part' if kind == 'map' else 'all' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.${"MapDetector('%s')" % metric if kind == 'map' else "PicDetector('%s')" % scale}
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a detector for DS-CDMA, after Kühn, or for IDMA. Both take fading. Give this block's ID
    to an Iterative Receiver or a Detector Pass.


    Kind: the optimum joint processor takes up to 16 users; parallel interference cancellation takes
    up to 256.


    Scale: adaptive counts the interference that is left as noise; fixed takes cancellation for
    perfect, as the paper does.

file_format: 1
