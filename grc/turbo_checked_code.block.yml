id: turbo_checked_code
label: Code with CRC
category: '[Turbo]/Definitions/Codes'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: crc
    label: CRC
    dtype: enum
    default: crc-32
    options: [crc-32, crc-32c, crc-24a, crc-24b, crc-16-ccitt, crc-16-x25, crc-16-xmodem, crc-8]
    option_labels: [CRC-32, CRC-32C, CRC-24A, CRC-24B, CRC-16-CCITT, CRC-16-X25, CRC-16-XMODEM, CRC-8]
-   id: bit_order
    label: First Bit of a Byte
    dtype: enum
    default: msb
    options: [msb, lsb]
    option_labels: [Highest, Lowest]
    hide: ${ 'part' if bit_order == 'msb' else 'none' }

value: ${ turbo.blocks.grc.value() }

templates:
    imports: from gnuradio import turbo
    var_make: self.${id} = ${id} = turbo.CheckedCode(${code}, turbo.Crc.named('${crc}', '${bit_order}'))
    callbacks:
    - <% from gnuradio.turbo.blocks import grc %>${ grc.setter(id) }

documentation: >-
    Defines a code with a CRC behind the information bits. The receiver leaves a frame as soon as
    that CRC holds. Give this block's ID to a Link.


    Code: the ID of any code. Its information bits include the CRC's, so the link carries that many
    fewer.


    CRC: CRC-32 is that of zlib and of GNU Radio's own blocks.

file_format: 1
