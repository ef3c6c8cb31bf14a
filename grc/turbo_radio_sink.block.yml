id: turbo_radio_sink
label: Radio Sink
category: '[Turbo]/Radio'
flags: [python, throttle]

parameters:
-   id: arguments
    label: Device
    dtype: raw
    default: "'driver=turbo'"
    hide: part
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: frequency
    label: Frequency (Hz)
    dtype: real
    default: 433.92e6
-   id: gain
    label: ${ "Gain (dB) (None = driver's choice)" if gain is None else 'Gain (dB)' }
    dtype: raw
    default: None
    hide: ${ 'part' if gain is None else 'none' }
-   id: antenna
    label: ${ "Antenna (blank = driver's choice)" if not antenna else 'Antenna' }
    dtype: string
    default: ''
    hide: ${ 'none' if antenna else 'part' }
-   id: device_rate
    label: ${ 'Device Rate (None = nearest that suits)' if device_rate is None else 'Device Rate' }
    dtype: raw
    default: None
    hide: ${ 'part' if device_rate is None else 'none' }
-   id: trim
    label: Trim (dB)
    dtype: real
    default: '0'
    hide: part

inputs:
-   label: samples
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check_fields() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.radio_sink(
            ${arguments},
            ${sample_rate},
            frequency=${frequency},
            gain=${gain},
            antenna=${antenna},
            device_rate=${device_rate},
            trim=${trim},
        )
    callbacks:
    - set_frequency(${frequency})
    - set_gain(${gain}, ${trim})

documentation: >-
    Transmits through a SoapySDR device.


    In: samples of a size up to 1, without a pause.


    This is GNU Radio's Soapy sink, but it sets only what the device offers, and refuses a gain
    that is out of range.


    Device: arguments in quotes that name the driver, such as 'driver=lime'.


    Gain, Antenna: None and blank leave them to the driver.


    Device Rate: None takes the nearest that the device does well at. The samples are converted.


    Trim: is added to the gain, as far as the device's range allows; for a slider.

file_format: 1
