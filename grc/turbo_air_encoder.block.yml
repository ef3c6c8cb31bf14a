id: turbo_air_encoder
label: Air Encoder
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
-   id: mode
    label: ${ "Mode (blank = format's default)" if not mode else 'Mode' }
    dtype: string
    hide: ${ 'none' if mode else 'part' }
-   id: centre_hz
    label: ${ 'Centre (Hz) (blank = usual; 0 in I/Q)' if centre_hz is None else 'Centre (Hz)' }
    dtype: raw
    hide: ${ 'part' if centre_hz is None else 'none' }
-   id: snr_db
    label: ${ 'SNR (dB) (blank = no noise)' if snr_db is None else 'SNR (dB)' }
    dtype: raw
    hide: ${ 'part' if snr_db is None else 'none' }
-   id: fading
    label: Fading
    dtype: enum
    options: ['', low-quiet, low-moderate, low-disturbed, mid-quiet, mid-moderate, mid-disturbed, mid-disturbed-nvis, high-quiet, high-moderate, high-disturbed]
    option_labels: [None, 'Low latitudes, quiet', 'Low latitudes, moderate', 'Low latitudes, disturbed', 'Mid latitudes, quiet', 'Mid latitudes, moderate', 'Mid latitudes, disturbed', 'Mid latitudes, disturbed NVIS', 'High latitudes, quiet', 'High latitudes, moderate', 'High latitudes, disturbed']
    hide: ${ 'none' if fading else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: message
    id: pdus

outputs:
-   label: out
    dtype: ${ 'float' if audio else 'complex' }

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.air_encoder(
            ${air_format},
            ${sample_rate},
            mode=${mode},
            centre_hz=${centre_hz or None},
            audio=${audio},
            snr_db=${snr_db or None},
            fading='${fading}',
            seed=${seed},
        )
    callbacks:
    - set_format(${air_format})
    - set_sample_rate(${sample_rate})
    - set_mode(${mode})
    - set_centre_hz(${centre_hz or None})
    - set_snr_db(${snr_db or None})
    - set_seed(${seed})

documentation: >-
    Makes the signal of an air format.


    In: PDUs of bytes. One that is too long for a burst is split.


    Out: endless audio or I/Q samples, with silence between the messages. Without a sound card or a
    radio behind it, add a Throttle.


    Mode: a bit rate with S or L for a short or a long burst or interleaver, such as 1200L.


    Centre: of the carrier. Blank takes the format's usual one in audio, and 0 in I/Q.


    SNR, Fading, Seed: a simulated path. The SNR of the HF formats is in 3 kHz, and the profiles
    are those of ITU-R F.1487.

file_format: 1
