"""When the loop ends: on a check that can be trusted, or at once if feedback cannot help."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo

FRAMES = np.arange(30)


def decoded(receiver, ebn0_db, frames=FRAMES):
    link = receiver.link
    return receiver.decode(
        link.simulate(link.payload(frames), link.noise_var(ebn0_db=ebn0_db), frames)
    )


def test_a_short_crc_that_holds_by_chance_does_not_end_the_loop():
    receiver = turbo.load("turbo-equalizer", ["info_bits=300", "crc.name=crc-8"]).receiver
    frames = np.arange(1200)
    sent = receiver.link.payload(frames)
    first = decoded(replace(receiver, iterations=1), 8, frames)
    fooled = frames[first.valid & ((first.bits != sent).sum(axis=1) > 10)]
    ended, full = (decoded(replace(receiver, early_stop=on), 8, fooled) for on in (True, False))
    assert len(fooled) and (ended.passes > 1).all() and np.array_equal(ended.bits, full.bits)


@pytest.mark.parametrize(
    ("mapping", "channel", "is_helped"),
    [
        ("bpsk", turbo.AwgnChannel(), False),
        ("qpsk", turbo.RayleighChannel(), False),
        ("4qam-antigray", turbo.AwgnChannel(), True),
        ("4ask-gray", turbo.AwgnChannel(), True),
        ("bpsk", turbo.IsiChannel([1, 1]), True),
    ],
)
def test_one_pass_exactly_where_priors_change_nothing(mapping, channel, is_helped):
    code = turbo.ConvolutionalCode("7,5", 100)
    link = turbo.Link(code, turbo.Mapping.named(mapping), channel=channel)
    receiver = turbo.Receiver(link, turbo.MmseDetector())
    detect, prior = receiver.front_end(link.simulate(link.payload(), 1)), np.ones(204, np.float32)
    assert np.allclose(detect(0 * prior), detect(3 * prior), atol=0.01) != is_helped
    assert (decoded(receiver, 1).passes.max() > 1) == is_helped == receiver.uses_feedback


@pytest.mark.parametrize(
    ("few", "many"),
    [
        ({"kind": "ldpc", "standard": "nr", "code_bits": 400, "iterations": 2}, 20),
        ({"kind": "turbo", "standard": "lte", "iterations": 1, "keep_state": True}, 10),
    ],
)
def test_a_decoder_that_keeps_its_state_loses_no_iterations_by_that(few, many):
    files = (
        turbo.LinkFile({"info_bits": 200, "code": one}) for one in (few, few | {"iterations": many})
    )
    short, whole = (decoded(file.receiver, 3) for file in files)
    assert (short.passes == 1).all() and np.array_equal(short.bits, whole.bits)


def test_parity_checks_confirm_a_short_crc_at_once():
    link = turbo.Link(turbo.NrTransportBlock(200, 400), turbo.Mapping.named("16qam-nr"))
    state = decoded(turbo.Receiver(link), 7)
    assert state.valid.all() and (state.passes == 1).all()
