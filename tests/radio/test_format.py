"""The burst, against docs/burst-format.md and against golden values."""

import binascii
import zlib

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo import _kernels
from gnuradio.turbo.core.seeded import Purpose, Stream
from gnuradio.turbo.radio import BurstFormat, BurstReceiver, Header
from gnuradio.turbo.radio.formats.burst.packet import pack, unpack
from gnuradio.turbo.radio.sync.pulse import SPAN, Timebase, shape
from radio.air import PAPERS, noise, small
from scipy import signal

# The samples in a burst, and its projection on a chirp. Version 1 must give these for ever.
GOLDEN = {
    "taps": (6320, (4.936 - 18.218j)),
    "flat": (10800, (-14.387 + 20.326j)),
    "ofdm": (10544, (-4.765 + 10.365j)),
    "cdma": (11440, (2.492 + 10.792j)),
}


def projection(samples):
    return complex(samples @ np.exp(1j * np.arange(len(samples)) ** 2 / 1000.0))


@pytest.mark.parametrize("kind", GOLDEN)
def test_golden_bursts(kind):
    samples = BurstFormat(small(kind).link).transmit(Header(70000, 5, True, 513), b"hello")
    assert (len(samples), projection(samples)) == pytest.approx(GOLDEN[kind], abs=0.01)


def test_the_header_and_the_payload_are_as_documented():
    link, header = small("flat").link, Header(0x01020304, 5, True, 0xABCD)
    fields = bytes.fromhex("11 01020304 000005 abcd")
    assert bytes(header) == fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big")
    scrambler = Stream(link.seed, Purpose.SCRAMBLER, header.number).bits(1024)
    crc = zlib.crc32(bytes(header) + b"hello").to_bytes(4, "big")
    plain = np.packbits(pack(link, header, b"hello") ^ scrambler).tobytes()
    assert plain == b"hello" + bytes(119) + crc


def test_any_wrong_bit_is_noticed():
    link, header = small("flat").link, Header(3, 124)
    bits = pack(link, header, bytes(range(124)))
    assert unpack(link, header, bits) == bytes(range(124))
    assert not any(unpack(link, header, bits ^ one) for one in np.eye(1024, dtype=np.uint8))
    assert unpack(link, Header(3, 124, last=True), bits) is None
    wrong = np.packbits(np.eye(96, dtype=np.uint8), axis=1) ^ np.frombuffer(bytes(header), np.uint8)
    assert not any(Header.parse(one.tobytes()) for one in wrong)


@pytest.mark.parametrize("name", PAPERS)
def test_a_frame_of_zeros_is_within_range_band_and_overhead(name):
    bursts = BurstFormat(turbo.load(name).link)
    samples = bursts.transmit(Header(0, bursts.capacity), bytes(bursts.capacity))
    assert np.abs(samples).max() < 1 and 0.17 < samples.std() < 0.21
    ofdm, periods = bursts.link.ofdm, bursts.link.chips
    periods *= ofdm.symbol_samples / ofdm.carriers if ofdm else 1
    assert 2 * periods / len(samples) >= 0.85
    frequencies, density = signal.welch(samples, nperseg=256, return_onesided=False, detrend=False)
    assert density[np.abs(frequencies) > 0.33].max() < 1e-4 * density.max()
    assert density.max() < 2.5 * np.median(density[np.abs(frequencies) < 0.19])


def test_ofdm_leaves_the_dc_carrier_free():
    body = BurstFormat(small("ofdm").link).body
    symbols = body.modulate(noise(len(body.places), 1)).reshape(-1, body.modem.symbol_samples)
    assert np.abs(symbols[:, body.modem.prefix :].mean(axis=1)).max() < 1e-6


def test_the_pulse_and_its_matched_filter_leave_no_interference():
    symbols = noise(1000, 1)
    assert np.std(Timebase(2 * SPAN).read(shape(symbols), 0, 1000) - symbols) < 5e-3


@pytest.mark.parametrize("target", _kernels.vector_targets())
def test_the_resampler_equals_its_definition(target):
    samples, filters = noise(1500, 1), np.random.default_rng(1).standard_normal((16, 8))
    starts, step, before = np.array([-20.3, 5.0, 900.77]), 2.00137, turbo.vector_target()
    _kernels.use_vector_target(target)
    try:
        found = _kernels.resample(samples, 0.013, filters, starts, step, 600)
    finally:
        _kernels.use_vector_target(before)
    turned = np.pad(samples * np.exp(-2j * np.pi * 0.013 * np.arange(1500)), 1000)
    whole, phase = np.divmod(
        np.floor((starts[:, None] + step * np.arange(600)) * 16 + 0.5).astype(int), 16
    )
    expected = np.sum(turned[1000 + whole[..., None] + np.arange(-3, 5)] * filters[phase], axis=-1)
    assert np.abs(found - expected).max() < 1e-4
    with pytest.raises(ValueError, match="starts must be finite"):
        _kernels.resample(samples, 0, filters, [np.nan], 1, 1)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("turbo-equalizer", ["info_bits=39"], "info_bits must be at least 40"),
        ("ofdm-cdm-spic", ["ofdm.carriers=8"], "carriers must be at least 12"),
        ("ofdm-cdm-spic", ["ofdm.carriers=32768"], "fft_size must be at most 16384"),
        ("multiuser", ["info_bits=1e7"], "at most 20000000 symbols"),
        ("ofdm-cdm-spic-perfect", [], "needs the sent chips"),
        ("ofdm-cdm-spic-retransmission", [], "needs a way back"),
    ],
)
def test_links_that_cannot_go_on_the_air(name, changes, message):
    with pytest.raises(ValueError, match=message):
        BurstReceiver(turbo.load(name, changes).receiver)
