"""``turbo.testing``, and the exit status of a program whose flowgraph has failed."""

import subprocess
import sys

import numpy as np
import pytest
from flowgraphs import EXAMPLES, connected
from gnuradio import blocks, turbo
from gnuradio.turbo import testing

LINK = turbo.Link(turbo.ConvolutionalCode("7,5", 100))
FAILING = """
from gnuradio import blocks, gr, turbo
graph, block = gr.top_block(), turbo.convolutional_encoder(turbo.ConvolutionalCode("7,5", 10))
graph.connect(blocks.vector_source_b([7] * 10), block, blocks.null_sink(1))
graph.run()
"""


@pytest.mark.parametrize(("ending", "status"), [("del block, graph", 1), ("block.fault", 0)])
def test_a_fault_fails_the_program_unless_it_is_looked_at(ending, status):
    done = subprocess.run([sys.executable, "-c", FAILING + ending], capture_output=True, text=True)
    assert done.returncode == status
    assert ("failed: bits must be 0 or 1" in done.stderr) == bool(status)


def test_a_wiring_mistake_is_raised_as_bad_input_though_another_branch_goes_on():
    longer = turbo.Link(turbo.ConvolutionalCode("7,5", 150))
    miswired = turbo.frame_source(LINK), turbo.error_rate(longer)
    graph = connected(miswired, (blocks.null_source(1), blocks.null_sink(1)))
    with pytest.raises(turbo.InputError, match=r"error_rate.*a block is missing") as raised:
        testing.run(graph)
    assert "bug" not in str(raised.value)


def test_the_error_of_a_users_part_is_raised_as_it_is():
    class Brittle:
        def start(self, link, observation):
            return lambda prior: {}["missing"]

    with pytest.raises(KeyError, match="missing"):
        testing.through(
            np.ones(204, complex), turbo.iterative_receiver(LINK, Brittle(), noise_var=1)
        )


def test_an_endless_flowgraph_needs_a_condition():
    errors = turbo.error_rate(LINK)
    graph = connected((turbo.frame_source(LINK, 0, 500), errors))
    with pytest.raises(TimeoutError, match="still ran"):
        testing.run(graph, timeout=0.05)
    testing.run(graph, until=lambda: errors.counts.frames > 50)
    with pytest.raises(TimeoutError, match="ended before"):
        testing.run(connected((turbo.frame_source(LINK, 1), blocks.null_sink(1))), until=bool)


@pytest.mark.slow
def test_a_grc_file_is_loaded_or_refused(tmp_path):
    path = EXAMPLES / "own_detector_headless.grc"
    assert testing.run(testing.load(path, frames=2)).errors.counts.frames == 2
    (tmp_path / "bad.grc").write_text(path.read_text().replace("link: link", "link: lost"))
    with pytest.raises(turbo.InputError, match="add a Link"):
        testing.load(tmp_path / "bad.grc")
