id: turbo_iterative_receiver
label: Iterative Receiver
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
-   id: estimator
    label: ${ "Estimator (blank = none, or link file's)" if estimator is None else 'Estimator' }
    dtype: raw
    hide: ${ 'part' if estimator is None else 'none' }
-   id: iterations
    label: ${ "Iterations (blank = 10, or link file's)" if iterations is None else 'Iterations' }
    dtype: raw
    hide: ${ 'part' if iterations is None else 'none' }
-   id: early_stop
    label: Stop Early
    dtype: enum
    default: 'None'
    options: ['None', 'True', 'False']
    option_labels: ["Yes, or link file's", 'Yes', 'No']
    hide: ${ 'part' if early_stop == 'None' else 'none' }
-   id: feedback
    label: Feedback
    dtype: enum
    default: 'None'
    options: ['None', "'extrinsic'", "'posterior'"]
    option_labels: ["Extrinsic, or link file's", Extrinsic, Posterior]
    hide: ${ 'part' if feedback == 'None' else 'none' }
-   id: users
    label: Decode Users
    dtype: enum
    default: 'None'
    options: ['None', "'parallel'", "'successive'"]
    option_labels: ["Parallel, or link file's", In parallel, Successively]
    hide: ${ 'part' if users == 'None' else 'none' }
-   id: noise_var
    label: ${ 'Noise Variance (blank = from the tags)' if noise_var is None else 'Noise Variance' }
    dtype: raw
    hide: ${ 'part' if noise_var is None else 'none' }
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: ${ 'part' if threads == 1 else 'none' }
-   id: trace_every
    label: Trace Every
    dtype: int
    default: '10'
    hide: part
-   id: tap_count
    label: ${ "Tap Count (blank = link's channel)" if tap_count is None else 'Tap Count' }
    category: Advanced
    dtype: raw
    hide: ${ 'part' if tap_count is None else 'none' }
-   id: refine
    label: Refine Estimates
    category: Advanced
    dtype: bool
    default: 'True'
    hide: ${ 'part' if refine else 'none' }
-   id: transmissions
    label: Transmissions
    category: Advanced
    dtype: int
    default: '1'
    hide: ${ 'part' if transmissions == 1 else 'none' }

inputs:
-   label: samples
    dtype: complex
    multiplicity: ${ transmissions }
-   label: gains
    dtype: complex
    multiplicity: ${ transmissions }
    optional: true

outputs:
-   label: bits
    dtype: byte
    multiplicity: ${ streams }
-   id: failures
    domain: message
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.iterative_receiver(
            ${link},
            detector=${detector or None},
            iterations=${iterations or None},
            early_stop=${early_stop or None},
            feedback=${feedback or None},
            users=${users or None},
            noise_var=${noise_var or None},
            tap_count=${tap_count or None},
            threads=${threads},
            trace_every=${trace_every},
            refine=${refine},
            estimator=${estimator or None},
        )
        turbo.keep_freed_memory()
    callbacks:
    - set_link(${link})
    - set_detector(${detector or None})
    - set_estimator(${estimator or None})
    - set_iterations(${iterations or None})
    - set_tap_count(${tap_count or None})
    - set_trace_every(${trace_every})
    - set_refine(${refine})
    - set_noise_var(${noise_var or None})

documentation: >-
    The whole loop: detect, deinterleave, decode, interleave, and again. Its output's tags tell
    Error Rate and EXIT Probe what happened in each pass.


    In: frames of received chips; and optionally each chip's gain.


    Out: a stream of decided information bits for each user, one bit a byte.


    Users: the number of ports; it must equal the link's.


    Detector: a detector block's ID; a name in quotes, such as 'mmse'; or your own, such as
    my_module.MyDetector() from a Python Module block.
    Blank takes the link file's, or else the MAP detector.


    Estimator: a Channel Estimator's ID, for a link with Training. Blank takes the link file's, or
    else the channel that the tags and the gains tell.


    Iterations: the most decoder passes; 1 is a receiver without feedback. Blank takes the link
    file's, or else 10. The next three also default to the file's.


    Stop Early: leave a frame once its CRC holds, or further passes would change nothing (yes).
    It never looks at the sent bits.


    Feedback: the decoder's extrinsic values (the default), or its whole posterior.


    Decode Users: in parallel (the default), or each helped by those before.


    Noise Variance: E|n|^2 of a sample. Blank takes it from the frames' tags, which Channel and
    Burst Sync write.


    Threads: decode so many frames at once. They leave in order.


    Trace Every: keep the soft values of every so many frames for EXIT Probe; 0 of none.


    Tap Count: a frame has this many samples, less one, beyond its chips. Blank follows the link's
    channel.


    Refine Estimates: behind Burst Sync, estimate channel, phase and noise again between
    iterations, from the decoder's soft symbols.


    Transmissions: the number of inputs; 1 and the link file's retransmissions.


    failures: a dictionary for each frame whose code or CRC fails: index, frames and frames_bad.

file_format: 1
