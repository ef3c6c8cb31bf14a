"""A loop over frames reuses its memory, where a program has asked for that and nowhere else."""

import os
import platform
import subprocess
import sys

import pytest

SCRIPT = """
import resource
from gnuradio import turbo
from gnuradio.turbo import blocks, cli
from gnuradio.turbo._support.processes import in_background

def faults_a_frame():
    receiver = turbo.load("turbo-equalizer-trellis").receiver
    for frame in range(20):
        if frame == 10:
            before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
        receiver.decode(*receiver.simulate(receiver.link.payload(frame), 0.8, frame))
    return (resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before) / 10

with in_background(faults_a_frame) as outcome:
    in_a_worker = outcome()
after_import = faults_a_frame()
{call}
print(in_a_worker, after_import, faults_a_frame())
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the remedy is glibc's")
@pytest.mark.parametrize(
    ("call", "settings"),
    [
        ("turbo.keep_freed_memory()", {}),
        ("cli.main(['links'])", {"MALLOC_TRIM_THRESHOLD_": "65536"}),  # as Dask sets it
    ],
)
def test_the_allocator_is_tuned_on_request_and_in_workers_but_not_by_an_import(call, settings):
    command = [sys.executable, "-c", SCRIPT.format(call=call)]
    printed = subprocess.check_output(command, timeout=60, env=os.environ | settings).split()
    in_a_worker, after_import, after_call = map(float, printed[-3:])
    assert max(in_a_worker, after_call) < 50 and after_import > 150
