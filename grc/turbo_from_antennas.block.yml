id: turbo_from_antennas
label: From Antennas
category: '[Turbo]/Receiver'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: receive
    label: Antennas
    dtype: int
    default: '4'

inputs:
-   label: rx
    dtype: complex
    multiplicity: ${ receive }

outputs:
-   label: samples
    dtype: complex

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: turbo.from_antennas(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    Joins the receive antennas' frames, sample by sample. It keeps the first antenna's tags, in
    which MIMO Channel tells the gains. Without those, the receiver needs a Channel Estimator.


    In: a stream for each antenna.


    Out: the samples for an Iterative Receiver or a Detector Pass.


    Antennas: the number of ports; it must equal the link's.

file_format: 1
