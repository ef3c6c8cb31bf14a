id: turbo_reed_solomon_code
label: Code with Outer Reed-Solomon
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: errors
    label: Octets Corrected
    dtype: int
    default: '16'
-   id: depth
    label: ${ "Depth (blank = fewest words)" if depth is None else 'Depth' }
    dtype: raw
    hide: ${ 'part' if depth is None else 'none' }
-   id: field
    label: Field
    dtype: enum
    default: dual
    options: [dual, conventional, dvb]
    option_labels: ['CCSDS, dual basis', 'CCSDS, conventional basis', DVB]

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: |-
        self.${id} = ${id} = turbo.ConcatenatedCode(
            ${code},
            turbo.ReedSolomonCode.filling(
                ${code}.info_bits, ${errors}, ${depth or None}, ${'polynomial=0x11D' if field == 'dvb' else repr(str(field))}
            ),
        )
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a code with Reed-Solomon words around it, which correct the bursts of errors that a
    convolutional code leaves. Give this block's ID to a Link.


    Code: the ID of any code. Its information bits include the parity, so the link carries that many
    fewer. With 2040 of them for each word, no word is shortened.


    Octets Corrected: in each word. Each costs two octets of parity. CCSDS has 16 or 8, and DVB 8.


    Depth: the number of words, whose octets take turns.

file_format: 1
