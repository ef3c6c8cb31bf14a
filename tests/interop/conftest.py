import flowgraphs
import numpy as np
import pytest

_TYPES = {1: np.uint8, 4: np.float32, 8: np.complex64}


@pytest.fixture
def through():
    """Runs items through a chain of blocks, and gives what comes out."""

    def run(items, *chain):
        taken = _TYPES[chain[0].input_signature().sizeof_stream_item(0)]
        sink = flowgraphs.sink(_TYPES[chain[-1].output_signature().sizeof_stream_item(0)])
        source = flowgraphs.source(np.asarray(items, taken))
        flowgraphs.run(flowgraphs.connected([source, *chain, sink]))
        return flowgraphs.received(sink)

    return run
