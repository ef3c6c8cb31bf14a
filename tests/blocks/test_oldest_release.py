"""Nothing needs what GNU Radio gained after 3.10.1, or Python and NumPy after Ubuntu 22.04's."""

import re

import numpy as np
import pmt
import pytest
import yaml
from flowgraphs import EXAMPLES, ROOT, connected, fault_of, run, through
from gnuradio import gr, turbo
from radio.test_blocks import wait_for

LINK = turbo.Link(turbo.ConvolutionalCode("7,5", 200))
# The blocks of GNU Radio's own that the examples may use; 3.10.1 has them all.
OLD_BLOCKS = """
    analog_noise_source_x audio_sink audio_source blocks_file_sink blocks_file_source blocks_head
    blocks_message_debug blocks_message_strobe blocks_null_sink blocks_tag_gate blocks_throttle
    blocks_wavfile_source dtv_dvb_bch_bb dtv_dvb_ldpc_bb dtv_dvbs2_interleaver_bb
    dtv_dvbs2_modulator_bc epy_module import note parameter qtgui_const_sink_x qtgui_freq_sink_x
    blocks_complex_to_real blocks_delay blocks_stream_mux blocks_stream_to_tagged_stream
    blocks_vector_source_x blocks_add_xx channels_channel_model digital_chunks_to_symbols_xx
    digital_costas_loop_cc digital_symbol_sync_xx root_raised_cosine_filter fft_vxx
    digital_ofdm_chanest_vcvc
    digital_ofdm_frame_equalizer_vcvc digital_ofdm_serializer_vcc digital_header_payload_demux
    digital_ofdm_sync_sc_cfb analog_frequency_modulator_fc blocks_multiply_xx blocks_pack_k_bits_bb
    blocks_unpack_k_bits_bb blocks_repack_bits_bb digital_constellation_decoder_cb
    digital_packet_headerparser_b
    digital_ofdm_tx blocks_null_source fec_extended_encoder fec_extended_decoder
    variable variable_qtgui_range virtual_sink virtual_source
"""


@pytest.fixture
def _without_newer_names(monkeypatch):
    for name in "logger", "set_blkd_input_timer_value":
        for owner in gr.block_gateway.__mro__:
            if name in vars(owner):
                monkeypatch.delattr(owner, name)
    stock = gr.sync_block("stock", None, [np.uint8])
    assert not hasattr(stock, "logger") and not hasattr(stock, "set_blkd_input_timer_value")


@pytest.mark.usefixtures("_without_newer_names")
def test_blocks_report_warn_and_fail(capfd):
    receiver = turbo.iterative_receiver(LINK)
    errors, probe = turbo.error_rate(LINK, report=True), turbo.exit_probe(LINK, report=True)
    sender = turbo.frame_source(LINK, 3, 1000), turbo.transmitter(LINK), turbo.channel(LINK, 9)
    run(connected((*sender, receiver, errors), (receiver, probe)))
    through(turbo.encoder(LINK), [np.zeros(250, np.uint8)], [np.uint8])
    fault_of(turbo.encoder(LINK), [np.full(200, 7, np.uint8)], [np.uint8])
    log = capfd.readouterr().out
    for words in "0 of 3 frames bad", "out of detector", "partial frame", "must be 0 or 1":
        assert words in log


@pytest.mark.usefixtures("_without_newer_names")
def test_an_idle_source_takes_a_pdu():
    packer, unpacker = turbo.pdu_to_frames(LINK), turbo.frames_to_pdu(LINK)
    graph = connected((packer, unpacker))
    graph.start()
    try:
        packer.to_basic_block()._post(
            pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(50, 1))
        )
        wait_for(lambda: unpacker.frames == -(-50 // packer.capacity))
    finally:
        graph.stop()
        graph.wait()
    assert (unpacker.frames_bad, packer.fault) == (0, "")


def test_the_examples_use_no_newer_block():
    load = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    graphs = [yaml.load(path.read_text(), load) for path in EXAMPLES.glob("*.grc")]
    used = {block["id"] for graph in graphs for block in graph["blocks"]}
    stock = {name for name in used if not name.startswith("turbo_")}
    assert "variable" in stock and stock - set(OLD_BLOCKS.split()) == set()


@pytest.mark.parametrize(
    "too_new",
    [
        r"np\.(dtype|ndarray|generic|number|inexact|\w*integer|\w*floating)\[",  # NumPy 1.22
        r"arg(max|min)\([^()]*keepdims",  # likewise
        r"\{[^{}]*:[-+]?z\d*\.\d+[efg]\}",  # the z of Python 3.11's formats
    ],
)
def test_the_source_is_free_of_what_linters_let_pass(too_new):
    sources = sorted((ROOT / "python" / "turbo").rglob("*.py"))
    assert sources and [path.name for path in sources if re.search(too_new, path.read_text())] == []
