"""A plain loop over frames reuses its memory."""

import platform
import subprocess
import sys

import pytest

LOOP = """
import resource
from gnuradio import turbo

receiver = turbo.load("turbo-equalizer-trellis").receiver
for frame in range(30):
    if frame == 10:
        before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    receiver.decode(*receiver.simulate(receiver.link.payload(frame), 0.8, frame))
print((resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before) / 20)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the remedy is glibc's")
def test_a_frame_faults_in_hardly_a_page():
    done = subprocess.run([sys.executable, "-c", LOOP], capture_output=True, check=True, timeout=60)
    assert float(done.stdout) < 50  # with glibc's first thresholds it is several hundred
