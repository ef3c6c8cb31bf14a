"""A link that cannot be decoded is warned of, and no other."""

import itertools
import warnings

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import sweep
from gnuradio.turbo.loop.decodable import why_undecodable

CIRCULAR = "bicm-id info_bits=1000 code.termination=tail-biting"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{CIRCULAR} code.generators=7,7", "its code"),
        (f"{CIRCULAR} code.generators=7,5 code.puncture=10,01", "its code"),
        ("bicm-id code.generators=5,3 code.termination=unknown", "its code"),
        ("extended-mapping code.puncture=1110 info_bits=10000", "its code"),
        ("files code.puncture=01", "its code"),
        ("bicm-id mapping={points=[1,-1,-1,1]}", "the loop stalls"),
    ],
)
def test_a_link_that_fails_without_noise(command, line, cause):
    name, *changes = line.split()
    receiver = turbo.load(name, changes).receiver
    sent = receiver.link.payload(3)
    with pytest.warns(UserWarning, match=f"cannot be decoded even without noise: {cause}"):
        decided = receiver.decode(*receiver.simulate(sent, 1e-3, 3)).bits
    assert np.mean(decided != sent) > 0.1
    line = f"send {name} --set {' --set '.join(changes)} {__file__} --to air.cf32"
    assert cause in command(line, 2)


def test_no_preset_is_warned_of():
    files = [turbo.load("extended-mapping", ["code.puncture=1110", "info_bits=10020"])]
    files += map(turbo.load, turbo.presets())
    assert [file.name for file in files if why_undecodable(file.receiver.links)] == []


@pytest.mark.parametrize("termination", ["open", "tail-biting"])
def test_short_punctured_codes_against_a_list_of_their_words(termination):
    messages, verdicts = np.array(list(itertools.product([0, 1], repeat=8))), set()
    mother = turbo.ConvolutionalCode("7,5", 8, termination=termination)
    for pattern in map("".join, itertools.product("01", repeat=6)):
        if pattern.count("1") > 3 or pattern in ("101010", "010101", "100110", "011001"):
            code = turbo.PuncturedCode(mother, pattern)
            is_ambiguous = len(np.unique(code.encode(messages), axis=0)) < len(messages)
            assert bool(why_undecodable([turbo.Link(code)])) == is_ambiguous, pattern
            verdicts.add(is_ambiguous)
    assert verdicts == {False, True}


def test_a_sweep_warns_of_a_detector_that_cannot_start():
    crowded = turbo.load("multiuser-pic", ["spreading.users=24", "info_bits=200"])
    with pytest.warns(UserWarning, match="its receiver cannot decode it"):
        sweep(crowded, ebn0_db=30, frames=8, jobs=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sweep(crowded, ebn0_db=5, frames=8, jobs=1)
