"""The GNU Radio blocks. Each is also reachable as ``turbo.<name>``.

Frames travel as plain streams of a fixed length, with one ``FrameTag`` on their first item.
Where a block takes a ``link``, a ``LinkFile`` or a ``Receiver`` will do as well.
"""

from . import grc as grc  # the palette entries reach it as an attribute
from .air import air_decoder, air_encoder
from .antennas import from_antennas, mimo_channel, to_antennas
from .burst_framer import burst_framer
from .burst_sync import burst_sync
from .channels import channel
from .decoding import decoder, detector_pass
from .definitions import define, link_of, part_by_name, with_retransmissions
from .errors import error_rate
from .fec import fec_decoder, fec_encoder
from .frame_tag import FrameTag
from .integers import integers_to_soft
from .marker_sync import marker_sync
from .native import (
    bcjr_decoder,
    convolutional_encoder,
    frame_deinterleaver,
    frame_interleaver,
    mapper,
    soft_demapper,
    walsh_despreader,
    walsh_spreader,
)
from .pdus import frames_to_pdu, pdu_to_frames
from .probe import exit_probe
from .qt import qt_air_monitor, qt_error_rate, qt_exit_probe
from .radio_ends import radio_sink, radio_source
from .receiver import iterative_receiver
from .source import frame_source
from .stock_ofdm import from_stock_ofdm
from .transmitting import (
    bit_scrambler,
    cdma_spreader,
    encoder,
    inner_encoder,
    ofdm_cdm_demodulator,
    ofdm_cdm_modulator,
    training_inserter,
    transmitter,
)

__all__ = [
    "FrameTag",
    "air_decoder",
    "air_encoder",
    "bcjr_decoder",
    "bit_scrambler",
    "burst_framer",
    "burst_sync",
    "cdma_spreader",
    "channel",
    "convolutional_encoder",
    "decoder",
    "define",
    "detector_pass",
    "encoder",
    "error_rate",
    "exit_probe",
    "fec_decoder",
    "fec_encoder",
    "frame_deinterleaver",
    "frame_interleaver",
    "frame_source",
    "frames_to_pdu",
    "from_antennas",
    "from_stock_ofdm",
    "inner_encoder",
    "integers_to_soft",
    "iterative_receiver",
    "link_of",
    "mapper",
    "marker_sync",
    "mimo_channel",
    "ofdm_cdm_demodulator",
    "ofdm_cdm_modulator",
    "part_by_name",
    "pdu_to_frames",
    "qt_air_monitor",
    "qt_error_rate",
    "qt_exit_probe",
    "radio_sink",
    "radio_source",
    "soft_demapper",
    "to_antennas",
    "training_inserter",
    "transmitter",
    "walsh_despreader",
    "walsh_spreader",
    "with_retransmissions",
]
