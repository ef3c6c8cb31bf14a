"""The serial-tone modem of MIL-STD-188-110A."""
