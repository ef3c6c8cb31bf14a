"""What the library and a user's parts have to say reaches the blocks' log."""

import numpy as np
import pytest
from flowgraphs import connected, fault_of, run
from gnuradio import turbo

LINK = turbo.Link(turbo.ConvolutionalCode("7,5", 100))


def test_frame_source_warns_of_a_link_that_cannot_be_decoded(capfd):
    turbo.frame_source(LINK)
    assert capfd.readouterr().out == ""
    turbo.frame_source(turbo.ConvolutionalCode("7,7", 1000, termination="tail-biting"))
    assert "cannot be decoded even without noise" in capfd.readouterr().out


class Useless:
    def start(self, link, observation):
        return lambda prior: prior * np.nan


def test_a_detector_that_gives_nan_is_logged_once(capfd):
    receiver, errors = turbo.iterative_receiver(LINK, Useless()), turbo.error_rate(LINK)
    sender = turbo.frame_source(LINK, 600), turbo.transmitter(LINK), turbo.channel(LINK, 9)
    run(connected((*sender, receiver, errors)))
    assert (errors.counts.frames, capfd.readouterr().out.count("gives NaN")) == (600, 1)


@pytest.mark.parametrize("make", [turbo.iterative_receiver, turbo.detector_pass])
def test_a_value_error_in_a_users_detector_keeps_its_place(make):
    class Clumsy:
        def start(self, link, observation):
            return lambda prior: prior.reshape(7, 11)

    block = make(LINK, Clumsy(), noise_var=0.1)
    output = np.uint8 if make is turbo.iterative_receiver else np.float32
    fault_of(block, [LINK.transmit(LINK.payload(0))], [output])
    assert "test_log.py, line" in block.fault and "reshape" in block.fault
