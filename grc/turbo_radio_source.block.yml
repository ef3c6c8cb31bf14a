id: turbo_radio_source
label: Radio Source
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

outputs:
-   label: samples
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check_fields() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.radio_source(
            ${arguments},
            ${sample_rate},
            frequency=${frequency},
            gain=${gain},
            antenna=${antenna},
            device_rate=${device_rate},
        )
    callbacks:
    - set_frequency(${frequency})
    - set_gain(${gain})

documentation: >-
    Receives through a SoapySDR device, whose automatic gain control is switched off.


    Out: its samples, at the Sample Rate.


    This is GNU Radio's Soapy source, but it sets only what the device offers, and refuses a gain
    that is out of range.


    Device: arguments in quotes that name the driver, such as 'driver=lime'.


    Gain, Antenna: None and blank leave them to the driver.


    Device Rate: None takes the nearest that the device does well at. The samples are converted, and
    from twice the Sample Rate on, the device is tuned so that its DC spike lies beside the signal.

file_format: 1
