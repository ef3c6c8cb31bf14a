"""Two parts that differ in anything never share a result file."""

import json
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import read_results, sweep
from scipy import sparse

pytestmark = pytest.mark.usefixtures("folder")
LINK = turbo.Link(turbo.Uncoded(20))


class Demapper:
    def start(self, link, seen):
        return turbo.MapDetector().start(link, seen)


@dataclass(frozen=True)
class Hidden(Demapper):
    value: object = field(repr=False)

    @cached_property
    def cache(self):
        return np.random.default_rng().random()

    def check(self, link):
        return self.cache


class Private(Demapper):
    def __init__(self, value):
        self._value = value


class Slotted(Demapper):
    __slots__ = ("value",)

    def __init__(self, value):
        self.value = value


def enclosing(number):
    class Enclosed(Demapper):
        def scale(self):
            return number

    return Enclosed()


def saved(receiver):
    return sweep(receiver, ebn0_db=2, frames=3, jobs=1, out="out.jsonl").points


def with_detector(detector):
    return turbo.Receiver(LINK, detector)


@pytest.mark.parametrize(
    "make",
    [
        Hidden,
        Private,
        Slotted,
        enclosing,
        lambda n: type("Constant", (Demapper,), {"factor": n})(),
        lambda n: Hidden(np.eye(300)[n]),
        lambda n: Hidden(np.array([1e-7 * n])),
        lambda n: Hidden(sparse.csr_matrix(np.eye(9)[[0, n]])),
        lambda n: Hidden({"a": [{n, 7}]}),
        lambda n: Hidden(lambda x: n * x),
        lambda n: Hidden(partial(np.clip, a_min=n)),
        lambda n: Hidden(np.random.default_rng(n)),
        lambda n: Hidden(turbo.ConvolutionalCode("7,5", n)),
        lambda n: Hidden(Path(str(n))),
        lambda n: turbo.detectors.RefiningDetector(Hidden(n)),
    ],
)
def test_what_a_users_part_holds(make):
    assert saved(with_detector(make(1))) == saved(with_detector(make(1)))
    with pytest.raises(ValueError, match="another link: detector"):
        saved(with_detector(make(2)))


@dataclass(frozen=True, eq=False)
class Quieter(turbo.Link):
    share: float = field(default=0.5, repr=False)

    def simulate(self, bits, noise_var, frame=0, seed=0):
        return super().simulate(bits, self.share * noise_var, frame, seed)


class Patient(turbo.Receiver):
    pass


def test_subclasses_of_link_and_receiver():
    quieter = turbo.Receiver(Quieter(LINK.code))
    each = (
        turbo.Receiver(LINK),
        quieter,
        replace(quieter, link=Quieter(LINK.code, share=0.1)),
        Patient(LINK),
    )
    for first in each:
        Path("out.jsonl").unlink(missing_ok=True)
        assert saved(first) == saved(first)
        for second in set(each) - {first}:
            with pytest.raises(ValueError, match="another link"):
                saved(second)


@pytest.mark.parametrize(
    "change",
    [
        "interleaver.kind=none",
        "scrambler.sequence='1'",
        "crc.name=crc-8",
        "layout.training=9",
        "layout.rotations=[-1]",
        "code.repeat=2",
        "code.generators=7,-5",
        "estimator.kind=training",
        "channel.spread_hz=2",
    ],
)
def test_the_keys_of_a_link_file(link, change):
    moving = [
        "channel.kind=watterson",
        "channel.delays_s=0",
        "channel.spread_hz=1",
        "layout.training=8",
    ]
    saved(turbo.load("link.toml", moving))
    with pytest.raises(ValueError, match="another link"):
        saved(turbo.load("link.toml", [*moving, change]))


def test_an_old_file_of_a_users_part_opens_but_takes_no_frames():
    expected = saved(with_detector(Private(1)))
    header, *points = Path("out.jsonl").read_text().splitlines()
    early = json.loads(header)
    early["definition"]["detector"] = "Private#0123456789abcdef()"
    Path("out.jsonl").write_text(text := "\n".join([json.dumps(early), *points]))
    with pytest.raises(ValueError, match=r"detector has other data .* too old to tell"):
        saved(with_detector(Private(1)))
    assert Path("out.jsonl").read_text() == text and read_results("out.jsonl").points == expected
