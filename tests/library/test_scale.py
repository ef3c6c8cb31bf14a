"""No detector depends on the scale of its input, as when the gains hold a path loss."""

import numpy as np
import pytest
from gnuradio import turbo

DETECTORS = {
    "turbo-equalizer": "rnn mmse ep trellis",
    "mc-cdm ofdm.carriers=64": "map spic mmse ep",
    "multiuser channel.kind=rayleigh": "map pic mmse ep",
    "mimo-4x4 mapping.name=qpsk": "map mmse ep",
    "bicm-id channel.kind=rayleigh": "map mmse ep spic",
    "mmse-equalizer layout.training=32 layout.every=200 estimator.kind=iterative": "mmse",
}


@pytest.mark.parametrize(
    ("link", "kind"), [(link, kind) for link, kinds in DETECTORS.items() for kind in kinds.split()]
)
def test_each_frame_of_a_batch_at_its_own_scale(link, kind):
    name, *changes = link.split()
    changes += ["info_bits=200", f"detector.kind={kind}", "receiver.iterations=2"]
    receiver = turbo.load(name, changes).receiver
    link, gains = receiver.link, np.array([1, 1e-25, 2e-8, 1e-3, 1e6, 1e20])[:, None]
    seen = link.simulate(link.payload(), link.noise_var(ebn0_db=6))
    response = turbo.Response(seen.channel.h * gains[..., None, None, None])
    scaled = turbo.Observation(seen.samples * gains, seen.noise_var * gains**2, response=response)
    assert np.allclose(receiver.decode(scaled).detected, receiver.decode(seen).detected, atol=0.02)
