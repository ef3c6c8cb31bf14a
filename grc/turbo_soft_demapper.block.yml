id: turbo_soft_demapper
label: Soft Demapper
category: '[Turbo]/Receiver'
flags: [python, cpp]

parameters:
-   id: link
    label: Link or Mapping
    dtype: raw
    default: link
    hide: ${ 'part' if str(link) == 'link' else 'none' }
-   id: noise_var
    label: ${ 'Noise Variance (blank = from the tags)' if noise_var is None else 'Noise Variance' }
    dtype: raw
    hide: ${ 'part' if noise_var is None else 'none' }
-   id: gains
    label: Gains Input
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if gains else 'part' }
-   id: metric
    label: Metric
    dtype: enum
    default: exact
    options: [exact, max-log]
    option_labels: [Exact, Max-log]
    hide: ${ 'part' if metric == 'exact' else 'none' }

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ 2 if gains else 1 }
-   label: prior
    dtype: float
    optional: true

outputs:
-   label: out
    dtype: float

asserts:
- ${ turbo.blocks.grc.check() }

templates:
    imports: from gnuradio import turbo
    make: |-
        turbo.soft_demapper(
            ${link},
            ${noise_var or None},
            ${gains},
            '${metric}',
        )
    callbacks:
    - set_link(${link})
    - set_noise_var(${noise_var or None})

cpp_templates:
    includes: ['#include <gnuradio/turbo/mapping.h>']
    declarations: std::shared_ptr<gr::turbo::soft_demapper> ${id};
    make: |-
        <% from gnuradio.turbo.blocks import grc %>${ grc.cpp_block(id) }
        this->${id}->set_noise_var(${'std::nullopt' if noise_var() is None else noise_var});
    callbacks:
    - set_noise_var(${noise_var})
    packages: [gnuradio-turbo]
    link: ['gnuradio::gnuradio-turbo']

documentation: >-
    Turns symbols into true log-likelihood ratios, ln P(1)/P(0).


    In: received symbols; with Gains Input, each symbol's gain on in1; and optionally a prior for
    each bit.


    Out: an extrinsic soft value for each bit, with a label's highest bit first. Positive means 1,
    as gr-fec's decoders expect.


    Link or Mapping: a hybrid mapping needs a Link.


    Noise Variance: E|n|^2 of a sample. Blank takes it from the frames' tags, which Channel and
    Burst Sync write.

file_format: 1
