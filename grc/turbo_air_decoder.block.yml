id: turbo_air_decoder
label: Air Decoder
category: '[Turbo]/Radio'
flags: [python]

parameters:
-   id: air_format
    label: Format
    dtype: raw
    default: air_format
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: audio
    label: Samples
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Audio (float), I/Q (complex)]
-   id: centres_hz
    label: ${ 'Centres (Hz) (blank = usual, or search)' if centres_hz is None else 'Centres (Hz)' }
    dtype: raw
    hide: ${ 'part' if centres_hz is None else 'none' }
-   id: detector
    label: ${ "Detector (blank = MMSE, or link file's)" if detector is None else 'Detector' }
    dtype: raw
    hide: ${ 'part' if detector is None else 'none' }
-   id: estimator
    label: ${ "Estimator (blank = in loop, or link file's)" if estimator is None else 'Estimator' }
    dtype: raw
    hide: ${ 'part' if estimator is None else 'none' }
-   id: iterations
    label: ${ "Iterations (blank = 10, or link file's)" if iterations is None else 'Iterations' }
    dtype: raw
    hide: ${ 'part' if iterations is None else 'none' }
-   id: report
    label: Print Messages
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if report else 'part' }
-   id: front_end
    label: Front End
    dtype: bool
    default: 'True'
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: outputs
    label: Outputs
    dtype: raw
    default: '[]'
    hide: ${ 'none' if outputs else 'part' }
-   id: frequency
    label: Centre on the Air (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if frequency else 'part' }
-   id: station
    label: Station
    dtype: string
    default: ''
    hide: ${ 'none' if station else 'part' }

inputs:
-   label: in
    dtype: ${ 'float' if audio else 'complex' }

outputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: frames
    optional: true

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.air_decoder(
            ${air_format},
            ${sample_rate},
            centres_hz=(${centres_hz or None}),
            audio=${audio},
            detector=${detector or None},
            iterations=${iterations or None},
            estimator=${estimator or None},
            report=${report},
            front_end=${front_end},
            threads=${threads},
            outputs=${outputs},
            frequency=${frequency},
            station=${station},
        )
    callbacks:
    - set_format(${air_format})
    - set_sample_rate(${sample_rate})
    - set_centres_hz((${centres_hz or None}))
    - set_detector(${detector or None})
    - set_iterations(${iterations or None})
    - set_estimator(${estimator or None})
    - set_report(${report})
    - set_front_end(${front_end})

documentation: >-
    Receives somebody else's signal: it finds preambles, follows the channel, and equalizes and
    decodes iteratively.


    In: audio or I/Q samples, at any level and at any rate that holds the signal.


    Out: a PDU for each message, whose metadata have its time_s, centre_hz, offset_hz, bit_rate,
    snr_db and passes, its contents, and a line that shows them. The frames output is for a QT GUI
    Air Monitor.


    Format: the ID of an Air Format, a Plain Format, a Part by Name, or a Link from File with an
    [air] section. turbo.radio.BurstFormat(link) receives our own bursts, also when they collide.


    Centres: where the carriers lie. Blank takes the format's usual one in audio, and searches the
    whole band of I/Q.


    Detector, Estimator, Iterations: blank takes the link file's, or else the MMSE Equalizer,
    estimation in the loop, and 10 passes.


    Front End: blank impulses and notch tones, for the search and for a frame that fails with them.


    Threads: bursts that are decoded at once.


    Outputs: a list such as ['dumphfdl:udp://127.0.0.1:5556', 'kiss:pass.kiss'], as for decode
    --output. Their records name the channel if Centre on the Air is not 0, and any Station.

file_format: 1
