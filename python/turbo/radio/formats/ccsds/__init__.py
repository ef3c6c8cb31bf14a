"""The formats of satellites that use the codes of CCSDS."""
