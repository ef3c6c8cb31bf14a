"""Scripts that need a process of their own."""

import re
import subprocess
import sys


def peak_megabytes(script):
    """The most memory that a script holds. It may use ``np`` and ``turbo``."""
    lines = [
        "import numpy as np",
        "from gnuradio import turbo",
        script,
        "print(open('/proc/self/status').read())",
    ]
    status = subprocess.check_output(
        [sys.executable, "-c", "\n".join(lines)], timeout=120, text=True
    )
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6
