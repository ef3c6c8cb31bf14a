id: turbo_detector_pass
label: Detector Pass
category: '[Turbo]/Receiver'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: streams
    label: Users
    dtype: int
    default: '1'
    hide: ${ 'part' if streams == 1 else 'none' }
-   id: detector
    label: ${ "Detector (blank = MAP, or link file's)" if detector is None else 'Detector' }
    dtype: raw
    hide: ${ 'part' if detector is None else 'none' }
-   id: gains
    label: Gains Input
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if gains else 'part' }
-   id: noise_var
    label: ${ 'Noise Variance (blank = from the tags)' if noise_var is None else 'Noise Variance' }
    dtype: raw
    hide: ${ 'part' if noise_var is None else 'none' }
-   id: tap_count
    label: ${ "Tap Count (blank = link's channel)" if tap_count is None else 'Tap Count' }
    category: Advanced
    dtype: raw
    hide: ${ 'part' if tap_count is None else 'none' }

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ 2 if gains else 1 }
-   label: prior
    dtype: float
    multiplicity: ${ streams }
    optional: true

outputs:
-   label: out
    dtype: float
    multiplicity: ${ streams }

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.detector_pass(
            ${link},
            ${detector or None},
            ${gains},
            ${noise_var or None},
            ${tap_count or None},
        )
    callbacks:
    - set_link(${link})
    - set_detector(${detector or None})
    - set_tap_count(${tap_count or None})
    - set_noise_var(${noise_var or None})

documentation: >-
    One step of any detector, for a receiver that is unrolled by hand. If the link has an inner
    code, its decoder follows. A detector with memory, such as the RNN, starts afresh in each
    block.


    In: frames of received chips; with Gains Input, each chip's gain on in1; and optionally each
    user's priors, from an Interleaver behind a decoder's code output.


    Out: each user's extrinsic soft values, for a Deinterleaver. Positive means 1.


    Users: the number of ports; it must equal the link's.


    Detector: a detector block's ID, or your own, such as my_module.MyDetector() from a Python
    Module block. Blank takes the link file's, or else the MAP detector.


    Noise Variance: E|n|^2 of a sample. Blank takes it from the frames' tags, which Channel and
    Burst Sync write.


    Tap Count: a frame has this many samples, less one, beyond its chips. Blank follows the link's
    channel.

file_format: 1
