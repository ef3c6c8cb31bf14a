"""The Iterative Receiver behind GNU Radio's OFDM channel estimation and equalizer."""

import numpy as np
import pmt
import pytest
from flowgraphs import connected, frame_tags, run, sink
from gnuradio import blocks, digital, gr, turbo

CARRIERS = [[k for k in range(-24, 25) if k]]
LINK = turbo.Link(
    turbo.LdpcCode("wifi", 648, 1296),
    turbo.Mapping.named("16qam-gray"),
    channel=turbo.RayleighChannel(),
)
SYMBOLS, FRAMES, NOISE_VAR = 7, 12, 0.025
rng = np.random.default_rng(1)


def packets():
    """The FFT's output: a sync word and data, on two equal paths, with a phase that drifts."""
    used = np.array(CARRIERS[0]) + 32
    sync = np.zeros(64)
    sync[used] = rng.choice([-1, 1], 48)
    grid = np.zeros((FRAMES, 1 + SYMBOLS, 64), complex)
    grid[:, 0] = sync
    chips = np.pad(
        LINK.transmit(LINK.payload(np.arange(FRAMES))), ((0, 0), (0, 48 * SYMBOLS - LINK.chips))
    )
    grid[:, 1:, used] = chips.reshape(FRAMES, SYMBOLS, 48)
    gains = np.fft.fftshift(np.fft.fft([0.7, 0, 0, 0.68j], 64))
    grid *= gains * np.exp(0.08j * np.arange(1 + SYMBOLS))[:, None]
    return sync, 30 * (grid + rng.normal(0, (NOISE_VAR / 2) ** 0.5, (*grid.shape, 2)) @ [1, 1j])


@pytest.mark.parametrize("equalized", [True, False])
def test_the_tags_estimate_decodes_what_the_equalized_symbols_alone_do_not(equalized):
    sync, grid = packets()
    length = pmt.intern("frame_len"), pmt.from_long(SYMBOLS)
    tags = [gr.tag_utils.python_to_tag((at * (1 + SYMBOLS), *length)) for at in range(FRAMES)]
    static = digital.ofdm_equalizer_static(64, CARRIERS).base()
    stock = [
        blocks.vector_source_c(grid.ravel().tolist(), False, 64, tags),
        digital.ofdm_chanest_vcvc(sync.tolist(), [], SYMBOLS, 0, 0, True),
        *[digital.ofdm_frame_equalizer_vcvc(static, 0, "frame_len", True)] * equalized,
        digital.ofdm_serializer_vcc(64, CARRIERS, "frame_len"),
    ]
    ours, plain = turbo.from_stock_ofdm(LINK, CARRIERS, equalized), sink(np.complex64)
    receiver, errors, out = (
        turbo.iterative_receiver(LINK),
        turbo.error_rate(LINK),
        sink(np.complex64),
    )
    chains = (*stock, ours, receiver, errors), ((ours, 1), (receiver, 1)), (ours, out)
    run(connected(*chains, (stock[-1], plain)))
    assert (errors.counts.frames, errors.counts.errors, ours.dropped) == (FRAMES, 0, 0)
    # The estimate from one sync word is as noisy as the data.
    noise_var = np.mean([tag.noise_var for tag in frame_tags(out).values()])
    assert noise_var == pytest.approx(2 * NOISE_VAR, rel=0.3)
    alone = np.reshape(plain.data(), (FRAMES, -1))[:, : LINK.chips]
    decided = turbo.Receiver(LINK).decode(turbo.Observation(alone, 2 * NOISE_VAR)).bits
    assert (decided != LINK.payload(np.arange(FRAMES))).any(axis=1).all()
