id: turbo_burst_framer
label: Burst Framer
category: '[Turbo]/Radio'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: continuous
    label: Continuous
    dtype: bool
    default: 'False'
-   id: sample_rate
    label: ${ "Sample Rate (None = the radio sink's)" if sample_rate is None else 'Sample Rate' }
    dtype: raw
    default: None
    hide: ${ 'part' if continuous else 'all' }

inputs:
-   label: chips
    dtype: complex

outputs:
-   label: samples
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.burst_framer(${link}, ${continuous}, ${sample_rate})
    callbacks:
    - set_link(${link})

documentation: >-
    Puts each frame in a burst for a radio: a preamble, a header with the frame's number, pilots,
    OFDM if the link has it, and root-raised-cosine pulses.


    In: frames of chips, as from Transmitter.


    Out: samples, two a symbol, with a root mean square of 0.2 and peaks below 1. Connect a Radio
    Sink.


    Continuous: send silence while no frame waits. A radio needs that if packets come now and then.
    The stream then never ends by itself.


    Sample Rate: at which that silence comes, so that no packet waits behind it in the radio's queue.
    None asks a Radio Sink or Soapy sink further on.

file_format: 1
