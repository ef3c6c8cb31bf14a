id: turbo_burst_sync
label: Burst Sync
category: '[Turbo]/Radio'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: detector
    label: ${ "Detector (blank = MAP, or link file's)" if detector is None else 'Detector' }
    dtype: raw
    hide: ${ 'part' if detector is None else 'none' }
-   id: live
    label: Live
    dtype: bool
    default: 'False'
-   id: max_offset
    label: Largest Offset
    dtype: real
    default: '0.012'
    hide: part
-   id: front_end
    label: Front End
    dtype: bool
    default: 'True'
    hide: part
-   id: tap_count
    label: ${ "Tap Count (blank = link's channel)" if tap_count is None else 'Tap Count' }
    category: Advanced
    dtype: raw
    hide: ${ 'part' if tap_count is None else 'none' }

inputs:
-   label: in
    dtype: complex

outputs:
-   label: samples
    dtype: complex
-   label: gains
    dtype: complex
    optional: true
-   label: view
    dtype: complex
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.burst_sync(
            ${link},
            detector=${detector or None},
            tap_count=${tap_count or None},
            live=${live},
            max_offset=${max_offset},
            front_end=${front_end},
        )
    callbacks:
    - set_link(${link})
    - set_detector(${detector or None})
    - set_tap_count(${tap_count or None})
    - set_max_offset(${max_offset})
    - set_front_end(${front_end})

documentation: >-
    Finds Burst Framer's bursts, follows their frequency, clock and phase, reads their headers, and
    estimates the noise and the taps or carrier gains. For a detector that takes no taps, it
    equalizes linearly.


    In: a radio's samples, at any level.


    Out: frames of samples and their gains; connect both to Iterative Receiver. The view is the
    chips behind a linear equalizer, for a constellation display.


    Detector: the same as Iterative Receiver's. Blank takes the link file's, or else the MAP detector.


    Live: when the receiver falls behind, drop whole bursts and count them. Set it behind a real
    radio, and clear it behind a file or the virtual radio in lock-step.


    Largest Offset: of the carrier frequency, in cycles a sample. Searching takes longer in proportion.


    Front End: blank impulses, notch tones and filter out strong neighbours, wherever there are any.


    Tap Count: the most taps that the first pass is given; Iterative Receiver must have the same.
    Blank follows the link's channel.

file_format: 1
