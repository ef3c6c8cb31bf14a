"""gr-digital's constellation objects as mappings, against the stock blocks that use them."""

import numpy as np
import pytest
from gnuradio import blocks, digital, turbo

SQUARE = [1, 1j, -1, -1j]
CONSTELLATIONS = {
    "bpsk": digital.constellation_bpsk,
    "qpsk": digital.constellation_qpsk,  # has a symbol map, and does not apply it
    "8psk": digital.constellation_8psk,
    "16qam": digital.constellation_16qam,
    "mapped-8psk": lambda: digital.psk_constellation(8),
    "gray-16qam": lambda: digital.qam_constellation(16, False, "gray"),
    "own": lambda: digital.constellation_calcdist(SQUARE, [1, 2, 3, 0], 4, 1),
}
BITS = np.random.default_rng(1).integers(0, 2, 2400, np.uint8)


@pytest.fixture(params=CONSTELLATIONS)
def constellation(request):
    return CONSTELLATIONS[request.param]().base()


def energy(constellation):
    return np.mean(np.abs(constellation.points()) ** 2)


def test_we_send_what_their_modulator_sends(through, constellation):
    mapping = turbo.mapping_from_constellation(constellation)
    modulator = digital.generic_mod(constellation, differential=False, samples_per_symbol=2)
    stages = [modulator.bytes2chunks, modulator.chunks2symbols]
    if modulator.pre_diff_code:
        stages.insert(1, modulator.symbol_mapper)
    modulator.disconnect_all()  # leaves out its pulse shaping
    theirs = through(np.packbits(BITS), *stages) / np.sqrt(energy(constellation))
    np.testing.assert_allclose(through(BITS, turbo.mapper(mapping)), theirs, atol=1e-6)
    assert len(theirs) * mapping.bits_per_symbol == len(BITS)


def test_our_mapper_into_their_soft_decoder(through, constellation):
    mapping = turbo.mapping_from_constellation(constellation, like="soft-decoder")
    decoder = digital.constellation_soft_decoder_cf(constellation)
    if hasattr(decoder, "set_npwr"):  # its default of 1 blurs 16 points beyond their signs
        decoder.set_npwr(0.05)
    scale = blocks.multiply_const_cc(0.99 * np.sqrt(energy(constellation)))
    soft = through(BITS, turbo.mapper(mapping), scale, decoder)
    np.testing.assert_array_equal(soft > 0, BITS)


def test_their_encoder_into_our_demapper(through, constellation):
    mapping = turbo.mapping_from_constellation(constellation, like="encoder")
    soft = through(
        BITS,
        blocks.pack_k_bits_bb(mapping.bits_per_symbol),
        digital.constellation_encoder_bc(constellation),
        blocks.multiply_const_cc(1 / np.sqrt(energy(constellation))),
        turbo.soft_demapper(mapping, 0.01),
    )
    np.testing.assert_array_equal(soft > 0, BITS)


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        ((SQUARE,), "one of gr-digital's objects"),
        ((digital.constellation_calcdist(SQUARE, [], 1, 2),), "dimensionality of 1, not 2"),
        ((digital.constellation_calcdist(SQUARE, [0, 0, 1, 2], 4, 1),), "permutation of 0 to 3"),
        ((digital.constellation_calcdist(SQUARE[:3], [], 1, 1),), "power of two"),
        ((digital.constellation_bpsk(), "modulater"), "did you mean 'modulator'"),
    ],
)
def test_what_is_no_mapping_is_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        turbo.mapping_from_constellation(*arguments)
