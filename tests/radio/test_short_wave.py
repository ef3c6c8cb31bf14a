"""Short-wave receivers, as stand-ins that have their drivers' habits."""

import weakref
from types import SimpleNamespace

import pytest
from gnuradio.turbo import InputError
from gnuradio.turbo.blocks import soapy_device
from gnuradio.turbo.blocks.soapy_device import DeviceEnd, offers


def span(low, high):
    return SimpleNamespace(minimum=lambda: low, maximum=lambda: high)


class Radio:
    """A Soapy source that keeps what it is told."""

    lowest, gains = 0, ("RF",)

    def __init__(self):
        self.held = {"sample_rate": 2e6, "bandwidth": 1.536e6, "gain": 30, "gain_mode": True}
        self.held |= {"frequency": 1e8, "antenna": ""}
        self.has_run = False

    def __getattr__(self, name):
        verb, _, what = name.partition("_")
        if verb == "set":
            return lambda channel, value: self.held.update({what: value})
        ranges = {
            "sample_rate_range": [span(2e6, 1e7)],
            "bandwidth_range": [span(one, one) for one in (2e5, 1.536e6, 5e6, 8e6)],
            "frequency_range": [span(self.lowest, 2e9)],
            "gain_range": span(0, 48),
            "gains": self.gains,
            "antennas": [],
        }
        return lambda channel: verb == "has" or (self.held | ranges)[what]

    def start(self):
        self.has_run = True

    def stop(self):
        pass


@pytest.fixture
def opened(monkeypatch):
    def open_it(radio, frequency=8.9e6, gain=None, rate=2e6, **options):
        monkeypatch.setattr(soapy_device, "_block", lambda side, arguments: radio)
        monkeypatch.setattr(soapy_device.ctypes, "CDLL", None)  # which would open it again
        side = options.pop("side", "receive")
        return DeviceEnd(side, "driver=made-up", rate, frequency, gain, None, **options)

    return open_it


def test_an_rtl_sdr_tunes_below_the_range_that_it_states(opened):
    class RtlSdr(Radio):
        lowest = 24e6

    class Stubborn(RtlSdr):
        def set_frequency(self, channel, hertz):
            pass

    with pytest.warns(match="states a range of 24000000 to"):
        assert opened(RtlSdr()).block.held["frequency"] == 8.9e6
    for radio, side in (Stubborn(), "receive"), (RtlSdr(), "transmit"):
        with pytest.raises(InputError, match="frequency must be 24000000 to"):
            opened(radio, side=side)
        assert radio.held["frequency"] == 1e8


def test_an_sdrplay_keeps_its_filter_and_gets_louder_with_gain(opened):
    class SdrPlay(Radio):
        gains = "IFGR", "RFGR"

    end = opened(SdrPlay(), gain=40)
    assert (end.block.held["bandwidth"], end.block.held["gain"], end.gain) == (1.536e6, 8, 40)
    assert "gain 40 dB" in str(end)
    assert opened(Radio(), gain=40).block.held["gain"] == 40
    assert opened(Radio(), rate=4e6).block.held["bandwidth"] == 5e6


def test_an_airspy_keeps_its_gain_control_unless_it_is_given_a_gain(opened):
    cases = {}, {"frequency": 145e6, "steady": False}, {"gain": 3}, {"frequency": 145e6}
    ends = [opened(Radio(), **options) for options in cases]
    assert [end.block.held["gain_mode"] for end in ends] == [True, True, False, False]
    assert "automatic gain" in str(ends[0])


def test_an_rx888_is_tuned_once_it_runs_and_is_never_open_twice(opened, monkeypatch):
    class Rx888(Radio):
        def set_frequency(self, channel, hertz):
            self.held["frequency"] = hertz + 29e3 * (not self.has_run)

    assert opened(Rx888()).block.held["frequency"] == 8.9e6
    alive = weakref.WeakSet()

    def make(side, arguments):
        assert not alive
        if side == "transmit":
            raise ValueError("no channel")
        alive.add(radio := Rx888())
        return radio

    monkeypatch.setattr(soapy_device, "_block", make)
    assert offers("driver=made-up", 2e6)["transmit"] == "not at all"
