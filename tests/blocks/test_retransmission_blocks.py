"""Redundancy versions in a flowgraph."""

import pytest
from flowgraphs import connected
from gnuradio import turbo
from gnuradio.turbo.testing import run


@pytest.mark.parametrize(("versions", "frames_bad"), [("", 4), ("2, 3", 0)])
def test_the_receiver_combines_all_transmissions(versions, frames_bad):
    link = turbo.Link(turbo.NrTransportBlock(200, 300), turbo.Mapping.named("4qam-nr"))
    sent = turbo.with_retransmissions(link, versions)
    bits, receiver = turbo.frame_source(sent, 4), turbo.iterative_receiver(sent)
    errors, probe = turbo.error_rate(sent), turbo.exit_probe(sent)
    graph = connected((receiver, errors), (receiver, probe))
    for at in range(len(sent.links)):
        channel = turbo.channel(sent, esn0_db=0, transmission=at)
        graph.connect(bits, turbo.transmitter(sent, at), channel, (receiver, at))
    run(graph)
    assert (errors.counts.frames, errors.counts.frames_bad) == (4, frames_bad)
